"""A list of bonds that may be bought."""

import re
from pathlib import Path
from typing import Any, Unpack

import numpy as np
import pandas as pd

from .._checks import Array
from ..errors import InputError
from ..valuation.schedule import accrued_share
from . import timing
from .table import FileOptions, Table, find_table, has, is_missing, load_sheets, shown, words

MAX_BONDS = 20_000
_NAME = (
    "(bond |security )?name|bond|security",
    "(bond |security )?id|isin|cusip|ticker",
    "description|issuer",
)
_PRICE = "((clean|dirty|full|flat|ask|offer|market|quoted) )?(price|px)( (clean|dirty|per 100))?|kurs|prix"
_COUPON = "(annual )?(coupon|cpn|kupon)( rate)?( (pct|percent))?"
_MATURITY = "(maturity|matures|term|tenor|redemption)( (date|(in )?(years?|months?)))?|years( to maturity)?|falligkeit"
_FREQUENCY = "((coupon|payment) )?(frequency|freq)|(coupons|payments) (per|a) year"
_LIMIT = "(position )?limit|max(imum)?( (position|holding|face|amount))?"
_FREQUENCIES = {
    "annual": 1,
    "annually": 1,
    "yearly": 1,
    "a": 1,
    "semiannual": 2,
    "semiannually": 2,
    "semi": 2,
    "s": 2,
    "sa": 2,
}
_FREQUENCIES |= {"quarterly": 4, "q": 4, "monthly": 12, "m": 12, "1": 1, "2": 2, "4": 4, "12": 12}


def read_bonds(
    path: str | Path,
    valuation_date: Any = None,
    *,
    prices: str | None = None,
    price_column: str | None = None,
    frequency: int | None = None,
    units: str | None = None,
    **options: Unpack[FileOptions],
) -> pd.DataFrame:
    """A row a bond, by name: `price` per 100 with accrued interest, `coupon`, `maturity`, `frequency` and `limit`.

    The file's `prices` are "clean" (the default, unless its header says otherwise) or "dirty". `frequency`, 2 by
    default, applies where the file gives none. A limit is a face value. `units` is "percent" or "decimal" for
    the coupons. `options` are sheet, encoding, decimal and dayfirst.
    """
    if prices not in (None, "clean", "dirty"):
        raise InputError(f'prices is {prices!r}; choose "clean" or "dirty".')
    if frequency not in (None, 1, 2, 4, 12):
        raise InputError(f"frequency is {frequency!r}; choose 1, 2, 4 or 12 coupons a year.")
    table = find_table(
        load_sheets(path, options), has(f"{_COUPON}|{_MATURITY}"), '"price", "coupon" and "maturity"', options
    )
    due = table.choose(table.find(_MATURITY), "maturities", "")
    table.drop_totals(due)
    if len(table.rows) > MAX_BONDS:
        raise table.error(f"{len(table.rows):,} bonds are over the limit of {MAX_BONDS:,}; shorten the list.")
    quoted = table.choose(table.find(_PRICE), "prices", "price_column", price_column)
    paying = table.choose(table.find(_COUPON) or table.find("(interest )?rate"), "coupons", "")

    maturity = timing.years_ahead(table, due, valuation_date)
    table.require(maturity > 0, due, "is not after today; remove the bond.")
    coupon = table.rates([paying], units)[0]
    table.require(coupon >= 0, paying, "is not a coupon; write 0 for a zero-coupon bond.")
    price = table.numbers(quoted, small=True)
    table.require(
        (price > 0) & (price < 500) & (np.median(price) > 5), quoted, "is not a price per 100 of face value."
    )
    per_year = _frequencies(table, frequency)
    if prices is None:
        prices = "dirty" if {"dirty", "full"} & set(words(table.header[quoted]).split()) else "clean"
    if prices == "clean":
        price = price + 100 * coupon / per_year * accrued_share(maturity, per_year)
    table.notes.append(
        "Prices are clean; accrued interest is added." if prices == "clean" else "Prices are dirty."
    )

    limit = np.full(price.size, np.inf)
    if capped := table.find(_LIMIT):
        limit = np.nan_to_num(table.numbers(table.choose(capped, "limits", ""), blank=True), nan=np.inf)
        table.require(limit >= 0, capped[0], "is a negative limit; leave it blank for none.")
    used = [due, quoted, paying, *table.find("|".join([*_NAME, _FREQUENCY, _LIMIT]))]
    if ignored := [heading for n, heading in enumerate(table.header) if heading and n not in used]:
        table.notes.append(f"Columns not used: {', '.join(ignored[:12])}.")
    columns = {
        "price": price,
        "coupon": coupon,
        "maturity": maturity,
        "frequency": per_year.astype(int),
        "limit": limit,
    }
    bonds = pd.DataFrame(columns, _names(table))
    bonds.attrs["notes"] = table.notes
    return bonds


def _frequencies(table: Table, default: int | None) -> Array:
    found = table.find(_FREQUENCY)
    cells = table.cells(table.choose(found, "frequencies", "")) if found else [""] * len(table.rows)
    if default is None and any(map(is_missing, cells)):
        table.notes.append("Bonds with no frequency pay twice a year.")
    labels = [re.sub(r"[.,]0+$|[ -]", "", shown(cell).lower()) for cell in cells]
    values = [
        (default or 2) if is_missing(c) else _FREQUENCIES.get(label, 0)
        for c, label in zip(cells, labels, strict=True)
    ]
    table.require(
        [*map(bool, values)],
        found[0] if found else 0,
        "is not a frequency; write 1, 2, 4 or 12 coupons a year.",
    )
    return np.array(values, dtype=float)


def _names(table: Table) -> pd.Index:
    """The file's names, with the row added to those that are missing or repeated."""
    found = [n for pattern in _NAME for n in table.find(pattern)]
    names = pd.Index([shown(cell) for cell in table.cells(found[0])] if found else [""] * len(table.rows))
    if found and table.sheet.guessed_encoding:
        table.require(
            [not re.search(r"[^\x00-\x7f]{3}", name) for name in names],  # Western words have no such runs
            found[0],
            'seems to be in another code page; save the file as UTF-8, or pass encoding="cp1251", say.',
        )
        table.notes.append("The file is not Unicode, so names are read as Windows-1252.")
    unclear = names.duplicated(keep=False) | (names == "cash")
    labels = [
        f"row {number}" if not name else f"{name} (row {number})" if repeated else name
        for name, repeated, (number, _) in zip(names, unclear, table.rows, strict=True)
    ]
    return pd.Index(labels if found else [f"bond {n + 1}" for n in range(len(labels))], name="bond")
