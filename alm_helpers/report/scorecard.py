"""Printed against computed: a verdict for every number that a paper prints."""

import tomllib
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from ..errors import InputError
from .locations import DATA
from .output import Output
from .tables import Formats, Table
from .verdicts import COLUMNS, VERDICTS

NOT_COMPARED = "The parameters differ from the paper's, so nothing is compared with it."


class Scorecard:
    """Compares a notebook's results with data/<notebook>/printed.csv.

    It does so only while the notebook's `parameters` are those of data/<notebook>/inputs.toml.
    """

    def __init__(self, output: Output, parameters: Mapping[str, Any]) -> None:
        folder = DATA / output.notebook
        self.inputs = tomllib.loads((folder / "inputs.toml").read_text(encoding="utf-8"))
        self.comparing = all(
            _same(parameters[name], value) for name, value in self.inputs["parameters"].items()
        )
        self._output = output
        self._text = pd.read_csv(folder / "printed.csv", dtype=str).set_index(["table", "cell"])["printed"]
        self._scores: dict[str, pd.DataFrame] = {}
        if not self.comparing:
            print(NOT_COMPARED)

    def printed(self, table: str) -> pd.Series:
        """A printed table, indexed as its cells are named: "3" gives 3, and "a=1 b=2" gives two levels."""
        if table not in self._text.index.unique("table"):
            raise InputError(f"printed.csv has no table {table!r}; add its cells, or correct the name.")
        text = self._text.xs(table)
        levels = pd.DataFrame([_levels(cell) for cell in text.index])
        index = pd.MultiIndex.from_frame(levels) if levels.shape[1] > 1 else pd.Index(levels["cell"])
        return pd.Series(text.to_numpy(dtype=float), index, name="printed")

    def check(
        self,
        table: str,
        stated: Any,
        *,
        corrected: Any = None,
        change: str = "",
        why: str = "",
        tolerance: float | None = None,
        cause: str = "",
    ) -> pd.DataFrame:
        """Give each cell of `table` its verdict, and return printed, computed and their difference.

        `stated` comes from the paper's method and inputs; `corrected`, after the named `change`. `why` explains
        a cell that neither gives. The tolerance is one unit in the last printed place, since papers both round
        and truncate; any other `tolerance` needs its `cause`.
        """
        if (corrected is not None and not change) or (tolerance is not None and not cause):
            raise InputError("A corrected run needs its change named, and a tolerance its cause.")
        stated, best = pd.Series(stated), pd.Series(stated if corrected is None else corrected)
        if not self.comparing:
            return best.to_frame("computed")
        printed, text = self.printed(table), self._text.xs(table)
        stated, best = stated.reindex(printed.index), best.reindex(printed.index)
        if (absent := stated.isna() | best.isna()).any():
            raise InputError(f"{table}: nothing was computed for cell {text.index[absent.to_numpy()][0]!r}.")
        places = np.array([len(number.partition(".")[2]) for number in text])
        allowed = 10.0**-places if tolerance is None else np.full(places.size, tolerance)
        as_stated, after_change = abs(stated - printed) < allowed, abs(best - printed) < allowed
        rank = np.select([as_stated, after_change], [0, 1], 2)
        notes = ["", change, why or "Unexplained."]
        self._scores[table] = pd.DataFrame(
            {
                "paper": self._output.notebook,
                "table": table,
                "cell": text.index,
                "printed": text.to_numpy(),
                "computed": stated.where(as_stated, best).to_numpy(),
                "tolerance": allowed,
                "verdict": np.take(VERDICTS, rank),
                "note": [f"{notes[n]} {cause and f'Tolerance: {cause}'}".strip() for n in rank],
            }
        )
        runs = {"computed": stated} if corrected is None else {"as stated": stated, "corrected": best}
        difference = stated.where(as_stated, best) - printed
        return pd.DataFrame(
            {"printed": printed, **runs, "difference": difference, "verdict": np.take(VERDICTS, rank)}
        )

    def table(
        self, data: pd.DataFrame | pd.Series, caption: str, formats: Formats = ",.0f", *, name: str = ""
    ) -> Table | None:
        """Like `Output.table`, for a table that is only about the paper's printed numbers."""
        if self.comparing:
            return self._output.table(data, caption, formats, name=name)
        print(NOT_COMPARED)
        return None

    def summary(self) -> Table | None:
        """Count the verdicts by table, and write them all out. Every printed table must have been checked."""
        if not self.comparing:
            print(NOT_COMPARED)
            return None
        tables = self._text.index.unique("table")
        if unchecked := [table for table in tables if table not in self._scores]:
            raise InputError(f"These printed tables have no verdict: {', '.join(unchecked)}; check them.")
        scores = pd.concat([self._scores[table] for table in tables])[COLUMNS]
        self._output.write("scores", "scores.csv", scores.to_csv(index=False, float_format="%.12g").encode())
        counts = scores.groupby(["table", "verdict"]).size().unstack(fill_value=0)
        return Table(
            counts.reindex(index=tables, columns=VERDICTS, fill_value=0), "Verdicts on the printed numbers"
        )


def _same(given: Any, paper: Any) -> bool:
    return bool(given == paper if isinstance(paper, dict) else np.array_equal(given, paper))


def _levels(cell: str) -> dict[str, Any]:
    def value(text: str) -> Any:
        return pd.to_numeric(text) if text.lstrip("-")[:1].isdigit() else text

    first, *rest = cell.split("=")
    if not rest:
        return {"cell": value(cell)}
    pairs = [part.rpartition(" ") for part in rest[:-1]]
    names, texts = [first, *(pair[2] for pair in pairs)], [*(pair[0] for pair in pairs), rest[-1]]
    return {name: value(text) for name, text in zip(names, texts, strict=True)}
