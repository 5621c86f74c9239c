"""A picture of the tree of states."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.collections import LineCollection

from .figures import COLOURS, axes

MAX_STEPS = 6  # beyond this the labels overlap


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
