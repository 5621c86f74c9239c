"""A yield curve: a row a maturity, or a row a date and a column a maturity."""

import datetime as dt
import re
from pathlib import Path
from typing import Any, Unpack

import numpy as np
import pandas as pd

from .._checks import Array
from ..errors import InputError
from ..rates.bootstrap import bootstrap
from ..rates.curve import PERIODS_A_YEAR, ZeroCurve
from . import panels, timing
from .dates import as_date
from .table import FileOptions, Table, find_table, has, is_data, load_sheets, table_at, words

_TERM = (
    "(maturity|maturities|term|tenor|time|t|time to maturity|laufzeit)( (in )?(years?|yrs?|months?|days?))?"
)
_MATURITY = f"{_TERM}|years?|months?"
_RATE = (
    "((zero|spot|par|interest|coupon|annual) )*(rates?|yields?|spot|zero|par|zins|zinssatz|taux)( (pct|percent))?"
    "|discount( factors?)?|df"
)
_KINDS = ("zero", "par", "discount")


def read_curve(
    path: str | Path,
    date: Any = None,
    *,
    column: str | None = None,
    kind: str | None = None,
    compounding: str | None = None,
    units: str | None = None,
    **options: Unpack[FileOptions],
) -> ZeroCurve:
    """The zero curve in a CSV or xlsx file, on `date` or else on the latest one. Par yields are bootstrapped.

    `kind` is "zero", "par" or "discount". `compounding` is that of zero rates (annual unless the file says
    otherwise), or the coupon frequency of par yields (semiannual). `column` names the rates if there are
    several, and `units` is "percent" or "decimal". `options` are sheet, encoding, decimal and dayfirst.
    """
    if kind not in (None, *_KINDS):
        raise InputError(f'kind is {kind!r}; choose "zero", "par" or "discount".')
    table = _find(path, options)
    hint, table = panels.published_unit(table), panels.widen(table)
    if any("bank discount" in words(heading) for heading in table.header):
        raise table.error(
            "these are Treasury bill rates, not a par curve; download the Daily Treasury Par Yield Curve Rates."
        )
    day = None if date is None else as_date("date", date)
    wide = {n: found for n, heading in enumerate(table.header) if (found := _maturity(heading))}
    if wide and not table.find(_TERM):
        times, values, kind, day = _read_wide(table, wide, day, kind, units, hint)
        if compounding is None and kind == "zero" and any("SV_C_YM" in h.upper() for h in table.header):
            compounding = "continuous"  # the ECB's convention
    else:
        times, values, kind, day = _read_long(table, day, column, kind, units)
    quotes = pd.Series(values, times).dropna().loc[lambda s: s.index > 0].groupby(level=0)
    if not len(quotes) or (quotes.nunique() > 1).any():
        problem = f"two rates for {quotes.nunique().idxmax():g} years" if len(quotes) else "no rates"
        raise table.error(f"there are {problem}; keep one curve, with one rate for each maturity.")
    if blank := sorted(set(times[times > 0]) - set(quotes.groups)):
        table.notes.append(
            f"These maturities have no rate, in years: {', '.join(f'{t:.3g}' for t in blank)}."
        )
    try:
        curve = _build(table, quotes.first(), kind, compounding)
    except InputError as error:
        raise table.error(str(error)) from None
    curve.attrs.update(notes=table.notes, date=day)
    return curve


def _find(path: str | Path, options: FileOptions) -> Table:
    sheets = load_sheets(path, options)
    eiopa = [s for s in sheets if any("Coupon_freq" in row[:3] for _, row in s.rows[:12])]
    if len(eiopa) > 1:
        raise InputError(f'{Path(path).name} has several EIOPA curves; pass sheet="{eiopa[0].name}", say.')
    if eiopa:  # countries across, parameters above the rates, and no heading over the maturities
        at = next(n for n, (_, row) in enumerate(eiopa[0].rows) if "Coupon_freq" in row[:3])
        table, key = table_at(eiopa[0], max(at - 2, 0), options), eiopa[0].rows[at][1].index("Coupon_freq")
        table.header[key], table.title = "maturity", "spot rates"
        table.keep([is_data(cell) for cell in table.cells(key)])
        return table

    def is_header(headings: list[str]) -> bool:
        return has(f"{_MATURITY}|{timing.DATE}|time period")(headings) or all(
            map(_maturity, filter(None, headings))
        )

    return find_table(
        sheets, is_header, 'such as "maturity" and "zero rate", or "date", "1Y", "2Y", …', options
    )


def _maturity(heading: str) -> tuple[float, str | None] | None:
    """The maturity that a column's heading names, and the kind of rate if the heading implies one."""
    if ecb := re.search(r"(?:^|\.)(SR|PY)_(\d+[YM](?:\d+M)?)\)?$", heading.upper()):
        return timing.tenor(ecb[2]) or 0.0, "zero" if ecb[1] == "SR" else "par"
    if fed := re.fullmatch(r"D?GS(\d+)(MO)?|RIFLGFC([MY])(\d\d)_N\.\w+", heading.upper()):
        return int(fed[1] or fed[4]) / (12 if fed[2] or fed[3] == "M" else 1), "par"
    years = timing.tenor(heading)
    return (years, None) if years else None


def _pick_date(table: Table, dates: list[dt.date], day: dt.date | None) -> dt.date:
    if not dates:
        raise table.error("there are no rates; check the download.")
    if day is None:
        table.notes.append(f"The curve is that of {max(dates)}, the latest date in the file.")
    elif day not in dates:
        nearest = min(dates, key=lambda date: abs(date - day))
        raise table.error(f'there is no curve for {day}; the nearest is date="{nearest}".')
    return day or max(dates)


def _named_kind(text: str) -> str | None:
    found = [
        k
        for k, p in zip(_KINDS, ("zero|spot", "par", "discount factors?|df"), strict=True)
        if re.search(rf"\b({p})\b", words(text))
    ]
    return "discount" if words(text) == "discount" else found[0] if len(found) == 1 else None


def _read_wide(
    table: Table,
    wide: dict[int, tuple[float, str | None]],
    day: dt.date | None,
    kind: str | None,
    units: str | None,
    hint: str | None,
) -> tuple[Array, Array, str, dt.date | None]:
    implied = {found for _, found in wide.values()} - {None}
    kind = kind or ("zero" if "zero" in implied else "par" if implied else _named_kind(table.title))
    if (kind := kind or ("par" if panels.is_treasury(table) else None)) is None:
        raise table.error('these could be zero rates or par yields; pass kind="zero" or kind="par".')
    columns = [n for n, (_, found) in wide.items() if found in (None, kind)] or list(wide)
    dates = panels.observation_dates(table) if table.find(panels.DATED) else None
    if dates is None and day is not None:
        raise table.error("the file has no dates to choose from; leave out date=.")
    values = _values(table, columns, kind, units, hint)
    if dates is not None:
        day = _pick_date(
            table, [d for d, row in zip(dates, values.T, strict=True) if np.isfinite(row).any()], day
        )
        values = values[:, [date == day for date in dates]]
    return np.repeat([wide[n][0] for n in columns], values.shape[1]), values.ravel(), kind, day


def _read_long(
    table: Table, day: dt.date | None, column: str | None, kind: str | None, units: str | None
) -> tuple[Array, Array, str, dt.date | None]:
    key = table.choose(table.find(_MATURITY), "maturities", "")
    table.drop_totals(key)
    dated = table.find(timing.DATE)
    others = table.numeric_columns(skip=[key, *dated])
    named = [
        n
        for n in others
        if n in table.find(_RATE) and (kind is None or _named_kind(table.header[n]) in (None, kind))
    ]
    chosen = table.choose(named or others, "rates", "column", column)
    heading = table.header[chosen]
    if kind is None and re.search("forward|fwd|swap", words(heading)):
        raise table.error(
            f'column "{heading}" does not hold zero rates; give those, or pass kind="par" for par yields.'
        )
    kind = kind or _named_kind(heading) or _named_kind(table.title) or "zero"
    times, values = timing.spans(table, key), _values(table, [chosen], kind, units, None)[0]
    table.require(
        (times >= 0) & (times <= timing.MAX_YEARS),
        key,
        f"is not a maturity from 0 to {timing.MAX_YEARS} years.",
    )
    table.title += f" {heading}"
    if not dated:
        if day is not None:
            raise table.error("the file has no dates to choose from; leave out date=.")
        return times, values, kind, None
    dates = table.dates(table.choose(dated, "dates", ""), future=False)
    if len(set(dates)) == len(dates) > 1 and day is None:
        raise table.error(
            f'every row has another date, so this is no one curve; remove the column "{table.header[dated[0]]}".'
        )
    day = _pick_date(table, dates, day)
    on_day = np.array([date == day for date in dates])
    return times[on_day], values[on_day], kind, day


def _values(table: Table, columns: list[int], kind: str, units: str | None, hint: str | None) -> Array:
    if kind != "discount":
        return table.rates(columns, units, hint)
    factors = np.array([table.numbers(n, blank=True, small=True) for n in columns])
    for n, row in zip(columns, factors, strict=True):
        table.require(~((row <= 0) | (row > 2)), n, "is not a discount factor, the price of 1; correct it.")
    return factors


def _build(table: Table, quotes: pd.Series, kind: str, compounding: str | None) -> ZeroCurve:
    times, values = quotes.index.to_numpy(), quotes.to_numpy()
    if kind == "discount":
        return ZeroCurve(times, -np.log(values) / times)
    if kind == "par":
        if (compounding := compounding or "semiannual") not in PERIODS_A_YEAR:
            raise InputError(f"par yields need compounding= one of {', '.join(PERIODS_A_YEAR)}.")
        table.notes.append(
            f"The rates are par yields with {compounding} coupons, bootstrapped to zero rates."
        )
        return bootstrap(times, values, PERIODS_A_YEAR[compounding])
    said = re.search("continuous|semiannual", words(table.title).replace(" ", ""))
    compounding = compounding or (said[0] if said else "annual")
    table.notes.append(f"The rates are zero rates with {compounding} compounding.")
    return ZeroCurve(times, values, compounding)
