"""The files are made up, in their publishers' layouts."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import alm_helpers as alm

TREASURY = """Date,"1 Mo","1.5 Month","6 Mo","1 Yr","2 Yr","10 Yr","30 Yr"
03/04/2025,4.31,,4.22,4.03,3.94,4.25,4.56
03/03/2025,4.32,4.30,4.23,4.14,3.85,4.16,4.47
"""
TIMES, RATES = np.array([1, 2, 10]), np.array([0.0312, -0.0025, 0.0451])
ZEROS = dict(zip(TIMES.tolist(), RATES.tolist(), strict=True))


def par_yield(curve, years):
    prices = curve.discount(np.arange(1, 2 * years + 1) / 2)
    return 2 * (1 - prices[-1]) / prices.sum()


@pytest.mark.parametrize("text", [TREASURY, TREASURY.replace("/2025", "/25")])
def test_treasury_par_bonds_reprice_on_the_latest_date_or_the_one_asked_for(write, text):
    for date, quotes in ((None, [4.03, 3.94, 4.25, 4.56]), ("2025-03-03", [4.14, 3.85, 4.16, 4.47])):
        curve = alm.read_curve(write(text), date)
        assert_allclose([100 * par_yield(curve, years) for years in (1, 2, 10, 30)], quotes, rtol=1e-11)


def test_a_blank_maturity_is_put_on_record(write):
    assert "These maturities have no rate, in years: 0.125." in alm.read_curve(write(TREASURY)).attrs["notes"]


def test_federal_reserve_series_skip_a_holiday(write):
    text = "observation_date,DGS6MO,DGS1,DGS10\n2021-12-23,0.18,0.31,0.95\n2021-12-24,,,\n"
    assert par_yield(alm.read_curve(write(text)), 10) == pytest.approx(0.0095, abs=1e-12)


@pytest.mark.parametrize(
    "text",
    [
        "maturity,spot\n1,0.0312\n2,-0.0025\n10,0.0451\n",
        "Term;Zero rate (%)\n10;4,51\n1;3,12\n2;-0,25\n",
        "tenor\tyield\n12M\t3.12%\n2Y\t(0.25%)\n10Y\t4.51%\n",
        "months,rate (bp)\n12,312\n24,-25\n120,451\n",
        "Spot rates\n1Y,2Y,10Y\n3.12,-0.25,4.51\n",
        "maturity,discount factor\n" + "".join(f"{t},{(1 + y) ** -t}\n" for t, y in ZEROS.items()),
    ],
)
def test_zero_curves_in_any_layout_and_unit(write, text):
    assert_allclose(alm.read_curve(write(text)).discount(TIMES), (1 + RATES) ** -TIMES, rtol=1e-13)


def test_ecb_spot_rates_compound_continuously(write):
    keys = {f"YC.B.U2.EUR.4F.G_N_A.SV_C_YM.SR_{t}Y": y for t, y in ZEROS.items()}
    long = "KEY,FREQ,TIME_PERIOD,OBS_VALUE\n" + "".join(
        f"{key},B,2024-05-02,1.0\n{key},B,2024-05-03,{100 * y:.2f}\n" for key, y in keys.items()
    )
    headings = ",".join(f"Spot rate ({key})" for key in keys)
    for text in (long, f"DATE,TIME PERIOD,{headings}\n2024-05-03,03 May 2024,3.12,-0.25,4.51\n"):
        assert_allclose(alm.read_curve(write(text)).discount(TIMES), np.exp(-RATES * TIMES), rtol=1e-13)


def test_an_eiopa_workbook_asks_for_the_sheet_and_the_country(write_workbook):
    head = [[None, "Main menu", "Euro", "Sweden"], [None, None, "EUR_x", "SE_x"], [None, "Coupon_freq", 1, 1]]
    rows = [
        *head,
        [None, "UFR", 3.3, 3.3],
        *([None, t, (y, "0.000%"), (0.01, "0.000%")] for t, y in ZEROS.items()),
    ]
    path = write_workbook(RFR_spot_no_VA=rows, RFR_spot_with_VA=rows)
    with pytest.raises(alm.InputError, match="sheet="):
        alm.read_curve(path)
    with pytest.raises(alm.InputError, match=r'"Euro", "Sweden"; pass column='):
        alm.read_curve(path, sheet="RFR_spot_no_VA")
    curve = alm.read_curve(path, sheet="RFR_spot_no_VA", column="Euro")
    assert_allclose(curve.discount(TIMES), (1 + RATES) ** -TIMES, rtol=1e-13)


def test_percent_or_decimal_is_asked_when_both_are_plausible(write):
    path = write("maturity,rate\n1,0.25\n2,0.4\n")
    with pytest.raises(alm.InputError, match=r"row 3: 0.4 could be 0.4% or 40%; pass units="):
        alm.read_curve(path)
    assert alm.read_curve(path, units="percent").discount(1) == pytest.approx(1 / 1.0025)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("Date,4 WEEKS BANK DISCOUNT,4 WEEKS COUPON EQUIVALENT\n11/05/2024,4.5,4.6\n", {}, "not a par curve"),
        (TREASURY, {"date": "2025-03-09"}, 'the nearest is date="2025-03-04"'),
        ("date,1Y,2Y\n2025-01-31,3,4\n", {}, "zero rates or par yields; pass kind="),
        ("maturity,rate\n1,3\n1,4\n", {}, "two rates for 1 years"),
        ("maturity,forward rate\n1,3\n2,4\n", {}, "does not hold zero rates"),
        ("maturity,discount factor\n1,97\n", {}, "row 2.*not a discount factor"),
        ("maturity,rate\n1,3\n2,400\n", {}, "row 3.*100% or more"),
    ],
)
def test_refusals(write, text, options, message):
    with pytest.raises(alm.InputError, match=message):
        alm.read_curve(write(text), **options)
