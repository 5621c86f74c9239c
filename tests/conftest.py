import numpy as np
import openpyxl
import pandas as pd
import pytest

import alm_helpers as alm
from alm_helpers.immunization.solver import _cbc_path


@pytest.fixture(params=["cbc", "highs"])
def solver(request):
    if request.param == "cbc" and not _cbc_path():
        pytest.skip("CBC is not installed")
    return request.param


@pytest.fixture
def both_solvers():
    if not _cbc_path():
        pytest.skip("CBC is not installed")
    return "cbc", "highs"


@pytest.fixture
def solvers():
    """Those that are installed."""
    return ("cbc", "highs") if _cbc_path() else ("highs",)


@pytest.fixture(scope="session")
def curve():
    """Zero rates of 5% − 2%·e^(−t/5)."""
    t = np.arange(1, 373) / 12
    return alm.ZeroCurve(t, 0.05 - 0.02 * np.exp(-t / 5))


@pytest.fixture(params=["Ho–Lee", "Hull–White", "Black–Derman–Toy", "Black–Karasinski"])
def fit(request):
    """fit(curve, steps, dt, size=1) in each lattice model; `size` multiplies its usual volatility."""
    return {
        "Ho–Lee": lambda *grid, size=1: alm.ho_lee_lattice(*grid, sigma=0.008 * size),
        "Hull–White": lambda *grid, size=1: alm.hull_white_lattice(*grid, a=0.1, sigma=0.008 * size),
        "Black–Derman–Toy": lambda *grid, size=1: alm.bdt_lattice(*grid, short_vol=0.2 * size),
        "Black–Karasinski": lambda *grid, size=1: alm.black_karasinski_lattice(
            *grid, a=0.1, sigma=0.2 * size
        ),
    }[request.param]


@pytest.fixture
def write(tmp_path):
    """write(text or bytes) makes a file and returns its path."""

    def write(content, name="file.csv", encoding="utf-8"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
        return path

    return write


@pytest.fixture
def write_workbook(tmp_path):
    """write_workbook(sheet=rows, …) makes an xlsx file. A cell is a value, or a value with its number format."""

    def write_workbook(**sheets):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for title, rows in sheets.items():
            sheet = book.create_sheet(title)
            for r, row in enumerate(rows, start=1):
                for c, cell in enumerate(row, start=1):
                    value, style = cell if isinstance(cell, tuple) else (cell, None)
                    sheet.cell(r, c, value).number_format = style or sheet.cell(r, c).number_format
        book.save(tmp_path / "book.xlsx")
        return tmp_path / "book.xlsx"

    return write_workbook


@pytest.fixture(scope="session")
def curves():
    """Ten years of made-up month-end curves, 1 to 20 years, that move in level, slope and curvature, with noise."""
    rng, t = np.random.default_rng(7), np.arange(1.0, 21)
    slope = -np.expm1(-t / 2) / (t / 2)
    factors = np.r_[0.1, -0.01, 0] + (rng.standard_normal((120, 3)) * [0.002, 0.003, 0.005]).cumsum(axis=0)
    rates = factors @ [t**0, slope, slope - np.exp(-t / 2)] + 2e-5 * rng.standard_normal((120, t.size))
    return pd.DataFrame(rates, pd.date_range("2001-01-31", periods=120, freq="ME"), t)
