"""Sets each protocol against the baseline, run by run."""

from collections.abc import Mapping
from typing import Any

from occupancy.engines.estimates import Estimate, figures_of, widened_for_skew
from occupancy.model.figure import Figure


def paired_differences(
    results: Mapping[str, Any], relative: bool = False
) -> dict[str, dict[str, Figure]]:
    """Each later result's metrics less the first's; if `relative`, as shares of the first's."""
    (_, baseline), *others = results.items()
    found = {}
    for name, result in others:
        base = baseline._estimates
        gaps = {key: own - base[key] for key, own in result._estimates.items() if key in base}
        found[name] = _as_shares(gaps, base) if relative else figures_of(gaps)
    return found


def _as_shares(gaps: dict[str, Estimate], base: Mapping[str, Estimate]) -> dict[str, Figure]:
    shares = {key: gap / base[key] for key, gap in gaps.items()}
    return {key: widened_for_skew(each, shares[key]) for key, each in figures_of(shares).items()}
