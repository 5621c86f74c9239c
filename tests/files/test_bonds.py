import datetime as dt

import numpy as np
import pytest
import QuantLib as ql

import alm_helpers as alm


def test_accrued_interest_matches_quantlib(write):
    bonds = alm.read_bonds(write("name,price,coupon,maturity\nA,98.5,4.25%,2031-08-15\n"), "2025-09-26")
    dates = ql.MakeSchedule(ql.Date(15, 8, 2024), ql.Date(15, 8, 2031), ql.Period("6M"))
    bond = ql.FixedRateBond(0, 100, dates, [0.0425], ql.Thirty360(ql.Thirty360.European))
    assert bonds.price["A"] == pytest.approx(98.5 + bond.accruedAmount(ql.Date(26, 9, 2025)), abs=1e-10)


def test_dirty_prices_are_kept_whether_the_header_or_the_caller_says_so(write):
    for heading, prices in (("Dirty Price", None), ("price", "dirty")):
        assert list(
            alm.read_bonds(write(f"{heading},coupon,maturity\n101,5,2.25\n"), prices=prices).price
        ) == [101]


def test_a_workbook_and_a_continental_csv_agree(write, write_workbook):
    header = ["ISIN", "Kurs", "Coupon", "Maturity date", "Frequency", "Position limit"]
    rows = [
        ["X1", 99.5, (0.005, "0.00%"), dt.date(2027, 12, 31), "Annual", 2e6],
        ["X2", 101, (0.0075, "0.00%"), dt.date(2030, 6, 30)],
    ]
    text = f"{';'.join(header)}\nX1;99,50;0,5 %;31.12.2027;1;2.000.000\nX2;101;0,75 %;30.06.2030;;\n"
    for path in (write(text), write_workbook(bonds=[header, *rows])):
        bonds = alm.read_bonds(path, "2025-12-31")
        assert bonds.T.to_dict("list") == {
            "X1": [99.5, 0.005, 2, 1, 2e6],
            "X2": [101, 0.0075, 4.5, 2, np.inf],
        }


def test_repeated_missing_and_reserved_names_stay_apart(write):
    rows = "".join(f"{name},99,4,2\n" for name in ["A", "A", "", "cash"])
    bonds = alm.read_bonds(write("name,price,coupon,maturity\n" + rows))
    assert list(bonds.index) == ["A (row 2)", "A (row 3)", "row 4", "cash (row 5)"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("price,coupon,maturity\n0.99,4,2\n", "row 2.*not a price per 100"),
        ("price,coupon,maturity\n99,4,0\n", "row 2.*not after today"),
        ("price,coupon,maturity\n99,4,2\n99,,3\n", "row 3.*not a coupon"),
        ("price,coupon,maturity\n99,0.5,2\n", "0.5% or 50%; pass units="),
        ("price,coupon,maturity,frequency\n99,4,2,6\n", "row 2.*not a frequency"),
        ("clean price,dirty price,coupon,maturity\n99,100,4,2\n", "price_column="),
        ("coupon,maturity\n4,2\n", "no column for the prices"),
    ],
)
def test_refusals(write, text, message):
    with pytest.raises(alm.InputError, match=message):
        alm.read_bonds(write(text))


def test_names_in_a_windows_code_page_are_read_or_refused(write):
    text = "name,price,coupon,maturity\n{},99,4,2\n"
    assert list(alm.read_bonds(write(text.format("Ações"), encoding="cp1252")).index) == ["Ações"]
    path = write(text.format("ОФЗ"), encoding="cp1251")
    with pytest.raises(alm.InputError, match=r"row 2.*encoding="):
        alm.read_bonds(path)
    assert list(alm.read_bonds(path, encoding="cp1251").index) == ["ОФЗ"]
