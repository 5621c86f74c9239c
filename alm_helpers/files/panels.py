"""Files of rates by date, as the US Treasury, FRED, the Federal Reserve, the ECB and central banks issue them."""

import datetime as dt
import re

from . import timing
from .table import Table, shown, words

DATED = f"{timing.DATE}|time period|period|time|day|quarter|{timing.YEAR}|{timing.MONTH}"
_TREASURY = re.compile(
    r"\d+(\.\d+)? (mo|month|yr)|\d+ weeks (bank discount|coupon equivalent)", re.IGNORECASE
)
_FRED = re.compile(
    r"D?GS\d+(MO)?|D?TB\d+\w*|FEDFUNDS|DFF|EFFR|SOFR|RIF\w+\.\w+|I[RN]\w{8,}[AMQ]\d+N|.*\((YC|FM|EST|IRS)\..*\)",
    re.IGNORECASE,
)


def is_treasury(table: Table) -> bool:
    """Whether the columns are named as in the US Treasury's downloads."""
    return sum(bool(_TREASURY.fullmatch(heading)) for heading in table.header) >= 3


def published_unit(table: Table) -> str | None:
    """The unit of the rates, where the layout is that of a known publisher."""
    known = any(_FRED.fullmatch(h) or words(h) in ("obs value", "observation date") for h in table.header)
    return "percent" if known or is_treasury(table) else None


def widen(table: Table) -> Table:
    """The ECB lists one observation a row; give each of its series a column. Other tables pass unchanged."""
    if not (values := table.find("obs value")):
        return table
    when, keys = table.choose(table.find("time period"), "dates", ""), table.find("key|series key")
    table.drop_totals(when)
    names = [shown(cell) for cell in table.cells(keys[0])] if keys else ["OBS_VALUE"] * len(table.rows)
    position = {name: n for n, name in enumerate(dict.fromkeys(names), start=1)}
    rows: dict[object, tuple[int, list]] = {}
    for n, ((number, row), name) in enumerate(zip(table.rows, names, strict=True)):
        cells = rows.setdefault(row[when], (number, [row[when]] + [""] * len(position)))[1]
        if cells[position[name]] not in ("", row[values[0]]):
            raise table.error(f"{name} has two values for {row[when]}; download it with the KEY column.", n)
        cells[position[name]] = row[values[0]]
    return Table(
        table.sheet, ["date", *position], list(rows.values()), table.title, table.options, table.notes
    )


def observation_dates(table: Table) -> list[dt.date]:
    """The date of each row, from one column or from a year with its month or quarter."""
    table.keep([True] * len(table.rows))
    columns = table.find(timing.DATE) or table.find(DATED)
    dated = [n for n in columns if timing.holds_dates(table, n)]
    years = [n for n in columns if timing.holds_calendar_years(table, n)]
    if dated or len(years) != 1:
        column = table.choose(dated or columns, "dates", "")
        table.drop_totals(column)
        return table.dates(column, future=False, dayfirst=False if is_treasury(table) else None)
    months, quarters = table.find(timing.MONTH), table.find("quarter")
    table.drop_totals((months + quarters + years)[0])
    if quarters and not months:
        labels = [shown(cell).upper().removeprefix("Q") for cell in table.cells(quarters[0])]
        table.require(
            [label in ("1", "2", "3", "4") for label in labels], quarters[0], "is not a quarter; correct it."
        )
        for (_, row), label in zip(table.rows, labels, strict=True):
            row[quarters[0]] = 3.0 * int(label) - 2
    return timing.year_and_month(table, years[0], next(iter(months + quarters), None), future=False)
