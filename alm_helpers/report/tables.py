"""Tables that look the same on every run, as text, HTML, CSV and LaTeX."""

import html
import numbers
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

Formats = str | Mapping[Any, str]

_GREEK = "αalpha βbeta γgamma δdelta εvarepsilon θtheta μmu σsigma τtau ωomega ΔDelta ΦPhi ΨPsi ∂partial"
_SIGNS = "≤le ≥ge ±pm ×times ∞infty ≈approx √surd ·cdot →to"
_LATEX = str.maketrans(
    {entry[0]: f"$\\{entry[1:]}$" for entry in f"{_GREEK} {_SIGNS}".split()}
    | {character: f"\\{character}" for character in "&%$#_{}"}
    | {character: f"${character}$" for character in "<>|"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {"−": "$-$", "–": "--", "²": "$^2$", "½": "$1/2$", "[": "{[}", "]": "{]}", "*": "{*}"}
)


def as_text(value: Any, spec: str) -> str:
    """`value` in the format `spec`, if it is a number. Rounding noise never shows as −0."""
    if value is None or (isinstance(value, float) and pd.isna(value)) or value is pd.NA:
        return ""
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        return str(value)
    text = format(value, spec)
    return text if re.search("[1-9]|inf", text) else format(0.0, spec)


def defuse(value: Any) -> Any:
    """Text that a spreadsheet would run as a formula, with an apostrophe before it."""
    risky = isinstance(value, str) and (
        value.lstrip()[:1] in ("=", "+", "-", "@") or value[:1] in ("\t", "\r")
    )
    return f"'{value}" if risky else value


def _relabel(frame: pd.DataFrame, change: Any) -> pd.DataFrame:
    frame = frame.rename(index=change, columns=change)
    names = [[name and change(name) for name in axis.names] for axis in frame.axes]
    return frame.rename_axis(index=names[0], columns=names[1])


@dataclass(frozen=True)
class Table:
    """A frame with its caption. `formats` is a format such as ",.0f", or one for each column or row label."""

    frame: pd.DataFrame
    caption: str = ""
    formats: Formats = ",.0f"

    def text(self) -> pd.DataFrame:
        """Every cell and label as the text that is shown."""

        def spec(row: Any, column: Any) -> str:
            if isinstance(self.formats, str):
                return self.formats
            labels = [
                part for label in (column, row) for part in (label if isinstance(label, tuple) else [label])
            ]
            return next((self.formats[label] for label in labels if label in self.formats), ",.0f")

        cells = [
            [
                as_text(value, spec(row, column))
                for column, value in zip(self.frame.columns, values, strict=True)
            ]
            for row, *values in self.frame.itertuples(name=None)
        ]
        shown = pd.DataFrame(cells, self.frame.index, self.frame.columns, dtype=object)
        return _relabel(shown, lambda label: as_text(label, ".8g"))

    def csv(self) -> str:
        """The numbers to twelve digits."""
        safe = _relabel(self.frame.map(defuse), defuse)
        return safe.to_csv(float_format="%.12g", lineterminator="\n")

    def latex(self) -> str:
        """A `table` environment; it needs the booktabs package."""
        shown = self.text()

        def line(cells: list[Any]) -> str:
            return " & ".join(str(cell or "").translate(_LATEX) for cell in cells) + r" \\"

        stub, levels = shown.index.nlevels, shown.columns.nlevels
        heads = [
            line(
                [*(shown.index.names if n == levels - 1 else [""] * stub), *shown.columns.get_level_values(n)]
            )
            for n in range(levels)
        ]
        body = [line([*(row if stub > 1 else [row]), *cells]) for row, *cells in shown.itertuples(name=None)]
        lines = [
            r"\begin{table}\centering\footnotesize",
            rf"\caption{{{self.caption.translate(_LATEX)}}}",
            rf"\begin{{tabular}}{{{'l' * stub}{'r' * shown.shape[1]}}}",
            *[r"\toprule", *heads, r"\midrule", *body, r"\bottomrule"],
            r"\end{tabular}",
            r"\end{table}",
        ]
        return "\n".join(lines) + "\n"

    def __repr__(self) -> str:
        return f"{self.caption}\n{self.text().to_string()}".lstrip("\n")

    def _repr_html_(self) -> str:
        shown = self.text()
        if shown.index.nlevels == shown.columns.nlevels == 1:  # names go in the corner, not on their own row
            corner = " \\ ".join(name for name in (shown.index.name, shown.columns.name) if name)
            shown = shown.rename_axis(index=None, columns=corner or None)
        with pd.option_context("display.max_colwidth", None):
            table = re.sub(r">\s+<", "><", shown.to_html(border=0))
        if not any(isinstance(cell, numbers.Real) for cell in self.frame.to_numpy().flat):  # a table of words
            table = re.sub("<(td|th)>", r'<\1 style="text-align:left">', table)
        caption = f"<p><b>{html.escape(self.caption)}</b></p>" if self.caption else ""
        # MathJax would otherwise read a pair of dollar signs in a label as mathematics.
        return f'<div class="tex2jax_ignore mathjax_ignore" style="overflow-x:auto">{caption}{table}</div>'
