"""Pictures of a lattice of rates, and of its tree of states."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.collections import LineCollection

from ..rates.lattices import Lattice
from .figures import COLOURS, axes

MAX_STEPS = 6  # beyond this the labels overlap


def draw_lattice(lattice: Lattice) -> Any:
    """Draw a lattice's first steps, with each node at the height of its rate and labelled with it."""
    steps = [100 * rates for rates in lattice.rates[: MAX_STEPS + 1]]
    ax = axes("year", "short rate (%)")
    edges = []
    for n, rates in enumerate(steps):
        time = n * lattice.dt
        for rate in rates:
            ax.annotate(f"{rate:.2f}", (time, rate), (0, 7), textcoords="offset points", ha="center", size=9)
        ax.plot(np.full(rates.size, time), rates, "o", color=COLOURS[0])
        if n + 1 < len(steps):
            children = lattice.tree.branches(n)[0][lattice.tree.reachable(n)]
            later = steps[n + 1][children - children.min()]
            for rate, ends in zip(rates, later, strict=True):
                edges += [[(time, rate), (time + lattice.dt, end)] for end in ends]
    ax.add_collection(LineCollection(edges, colors="#bbbbbb", linewidths=1, zorder=1))
    ax.set(xticks=lattice.times[: len(steps)], ymargin=0.12)
    return ax


def draw_states(
    states: pd.DataFrame, labels: Iterable[str], sizes: pd.Series | None = None, lit: int = 0
) -> Any:
    """Draw a `Hedge`'s states, up moves upward. `sizes` sets the dots' areas; `lit` marks one state's history."""
    tree = states.assign(label=list(labels), area=25.0 if sizes is None else 4 + 260 * sizes / sizes.max())
    tree = tree[tree["step"] <= MAX_STEPS]
    tree["height"] = [
        sum(((move == "u") - 0.5) / 2**n for n, move in enumerate(moves)) for moves in tree["moves"]
    ]
    history = set()
    while lit:
        history.add(lit)
        lit = int(states.loc[lit, "parent"])
    marked = tree.index.isin(history)
    points = tree[["step", "height"]].to_numpy()
    edges = np.stack([points[tree["parent"].to_numpy()[1:] - 1], points[1:]], axis=1)

    cut = "" if len(tree) == len(states) else f" (the first {MAX_STEPS} are drawn)"
    ax = axes(f"year{cut}", "←  rates fall        rates rise  →", size=(7.5, 5.5))
    ax.add_collection(
        LineCollection(
            list(edges), colors=np.where(marked[1:], COLOURS[1], "#bbbbbb"), linewidths=1 + 2 * marked[1:]
        )
    )
    ax.scatter(*points.T, s=tree["area"], c=np.where(marked, COLOURS[1], COLOURS[0]), zorder=3)
    backing = {"facecolor": "white", "edgecolor": "none", "pad": 0.6}
    for point, label, area in zip(points, tree["label"], tree["area"], strict=True):
        ax.annotate(
            label,
            point,
            (3 + area**0.5 / 2, 0),
            textcoords="offset points",
            va="center",
            size=8,
            bbox=backing,
        )
    ax.set(xticks=range(tree["step"].max() + 1), yticks=[], xlim=(-0.2, tree["step"].max() + 0.5))
    ax.grid(False)
    return ax
