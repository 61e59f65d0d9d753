"""What a chain may hold that theory follows only in part, or not at all."""

from occupancy.chain.chain import Appointments, Chain
from occupancy.theory.movement.choices import pools_of
from occupancy.theory.shared.figures import NotCovered


def check_movement(chain: Chain) -> None:
    """Raises NotCovered if theory cannot say who comes, or where they go."""
    pools_of(chain)
    has_waits = chain.lanes["headway"].any() or chain.lanes["carries"].any()
    for crowd in chain.groups:
        if crowd.avoids_queues and has_waits:
            raise NotCovered(f'"{crowd.name}" choose their routes by the queues at doors.')
        is_sure = all(batch.chance == 1 for batch in crowd.batches)
        if crowd.infectious.count and not (is_sure and crowd.mean_party == crowd.party):
            raise NotCovered(f'A set number of "{crowd.name}" is infectious, but not all may come.')


def why_no_pairs(chain: Chain) -> str | None:
    """Why only the means of the counts are known, if so."""
    for crowd in chain.groups:
        if isinstance(crowd.arrivals, Appointments):
            return "People come by appointment, and theory then follows only mean counts."
        if crowd.mean_party != crowd.party:
            return "Parties vary in size, and theory then follows only mean counts."
    return None


def why_no_doses(chain: Chain) -> str | None:
    if any(mask not in (None, kind.mask) for kind in chain.kinds for mask in kind.stop_masks):
        return "Masks change from stop to stop, and theory gives each person one."
    return why_no_pairs(chain)
