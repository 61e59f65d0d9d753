"""Where the chances of infection at each step cross, for free and controlled access.

Morales Huerta (UAEM, 2023) finds them crossing from about step 12 for two rooms, and 16 for three.
"""

import pandas as pd
from matplotlib.figure import Figure

import occupancy
from analysis.case_data import markdown
from analysis.founding_rooms import COLOURS, TIMES, scenario

PUBLISHED = {2: 12, 3: 16}
# Under free access: how many times the chance of leaving the two exits have between them.
EXITS = {"share the chance of leaving": 1, "each have that chance": 2}
HEADER = ("Rooms", "The two exits", "Then higher", "Published", "Mean field", "Agents", "Of all")


def curves(setting, protocol, mixing):
    """By step: the law of the time to infection, twice; and the mean field's chance for anyone."""
    healthy, sick = (
        occupancy.chain_of(setting, protocol, group).open_chain()
        for group in ("healthy", "contagious")
    )
    law = healthy.infection_time_law(sick.arrivals, mixing)
    infections = healthy.mean_field(sick.arrivals, mixing)["infections"].sum()
    seen = occupancy.simulate(setting, protocol).infection_time_law
    agents = pd.Series(seen["share"].to_numpy(), seen["high"].round().astype(int))
    of_all = law * infections / healthy.arrivals.mean.sum()
    return pd.DataFrame({"mean field": law, "agents": agents, "of all": of_all}).fillna(0)


def crossing(gap):
    """The step after the running sums are farthest apart, which noise in one step hardly moves."""
    apart = gap.cumsum().abs()
    return apart.idxmax() + 1 if apart.max() > apart.iloc[-1] + 1e-9 else "never"


def study(folder, quick):
    figure, rows = Figure(figsize=(10, 6), layout="constrained"), []
    for line, column in zip(TIMES[1:], figure.subplots(2, 2).T, strict=True):
        for (exits, times), axes in zip(EXITS.items(), column, strict=True):
            leave = {"protocols.free.everyone.leave": times * line.leave}
            setting = occupancy.load(scenario(line, 5 if quick else 300), leave)
            found = {name: curves(setting, name, line.mixing) for name in COLOURS}
            gaps = found["controlled"].sub(found["free"], fill_value=0)
            steps = [crossing(gaps[key]) for key in gaps]
            higher = "controlled" if gaps["mean field"][steps[0]] > 0 else "free"
            rows.append((line.rooms, exits, higher, PUBLISHED[line.rooms], *steps))
            for name, own in found.items():
                axes.plot(own["mean field"], c=COLOURS[name], label=f"{name}, mean field")
                axes.plot(own["agents"], ".", c=COLOURS[name], label=f"{name}, agents")
            axes.axvline(PUBLISHED[line.rooms], c="grey", ls=":", label="published crossing")
            axes.set(title=f"{line.rooms} rooms; the exits {exits}", xlim=(0, 50), xlabel="Step")
            axes.set(ylabel="Share of the infections")
    axes.legend(fontsize=8)
    figure.savefig(folder / "crossings.png", dpi=130)
    return (
        "# The chance of infection at each step\n\nThe step from which the other protocol has "
        "the higher share of its infections. The last column is for the mean field's chance that "
        f"any arrival is infected in that step.\n\n{markdown(HEADER, rows)}\n\n"
        "![The curves](crossings.png)\n"
    )
