"""The released interface. released.json records it, and is only ever added to."""

import csv
import inspect
import json
import pkgutil
import re
import subprocess
import sys
from pathlib import Path

import openpyxl
import pytest

import alm_helpers as alm
from alm_helpers import cli

ROOT = Path(__file__).resolve().parents[1]
RELEASED = json.loads(Path(__file__).with_name("released.json").read_text("utf-8"))


def find(name):
    return pkgutil.resolve_name(f"alm_helpers.{name}")


def arguments(function):
    """Such as ["claims", "margin=0.0", "*times=None"], where * marks those that cannot be given by position."""
    return [
        "*" * {p.KEYWORD_ONLY: 1, p.VAR_POSITIONAL: 2, p.VAR_KEYWORD: 3}.get(p.kind, 0)
        + p.name
        + ("" if p.default is p.empty else f"={p.default!r}")
        for p in inspect.signature(function).parameters.values()
    ]


def flags(command):
    [commands] = [action.choices for action in cli._parser()._actions if action.dest == "command"]
    actions = commands[command]._actions
    return {flag: action for action in actions for flag in action.option_strings or [action.metavar]}


def parameters(notebook):
    cells = json.loads((ROOT / "notebooks" / f"{notebook}.ipynb").read_bytes())["cells"]
    [cell] = [cell for cell in cells if "parameters" in cell["metadata"].get("tags", [])]
    exec("".join(cell["source"]), {}, values := {})
    return json.loads(json.dumps(values))


def header(path):
    with path.open(encoding="utf-8", newline="") as file:
        return next(csv.reader(file))


def sheets(path):
    return {sheet.title: [cell.value for cell in sheet[1]] for sheet in openpyxl.load_workbook(path)}


@pytest.fixture
def build():
    if not (ROOT / "build" / "scorecard.csv").exists():
        pytest.skip("run `alm reproduce` first")
    return ROOT / "build"


def test_names():
    assert set(RELEASED["names"]) <= set(alm.__all__)
    for owner, attributes in RELEASED["attributes"].items():
        kind = find(owner)
        assert set(attributes) <= {*dir(kind), *getattr(kind, "__dataclass_fields__", ())}, owner


@pytest.mark.parametrize(
    ("module", "name"),
    [
        ("rates.history", "years_between"),
        ("immunization.backtest", "backtest"),
        ("immunization.solver.for_pulp", "pulp_solver"),
    ],
)
def test_a_public_name_is_still_where_it_was_released(module, name):
    assert find(f"{module}:{name}") is getattr(alm, name)


def test_a_moved_module_can_be_the_first_one_imported():
    """Released paths point up to later layers, so a cycle would show only in some orders."""
    modules = [each.name for each in pkgutil.walk_packages(alm.__path__, "alm_helpers.")]
    chosen = [
        m for m in modules if re.search(r"_checks|_drivers|solver|backtest|hedging|mispricing|calendar", m)
    ]
    code = """
import importlib, sys
for name in sys.argv[1:]:
    for loaded in [each for each in sys.modules if each.startswith("alm_helpers")]:
        del sys.modules[loaded]
    importlib.import_module(name)
"""
    assert len(chosen) > 20
    subprocess.run([sys.executable, "-c", code, *chosen], check=True)


def test_a_released_call_means_what_it_did():
    for name, released in RELEASED["arguments"].items():
        now = arguments(find(name))
        by_position = [argument for argument in released if argument[0] != "*"]
        assert now[: len(by_position)] == by_position, name
        assert set(released) <= set(now), name
        assert all("=" in argument or argument[:2] == "**" for argument in set(now) - set(released)), name


@pytest.mark.parametrize("command", RELEASED["flags"])
def test_flags(command):
    now, released = flags(command), RELEASED["flags"][command]
    for flag, choices in released.items():
        assert set(choices) <= set(now[flag].choices or ()), flag
    assert not [flag for flag in set(now) - set(released) if now[flag].required]


def test_make_targets():
    targets = re.findall(r"^([a-z-]+):", (ROOT / "Makefile").read_text("utf-8"), re.M)
    assert targets[0] == "tables" and set(RELEASED["targets"]) <= set(targets)


@pytest.mark.parametrize("notebook", RELEASED["parameters"])
def test_notebook_parameters(notebook):
    assert RELEASED["parameters"][notebook].items() <= parameters(notebook).items()


def test_written_files_keep_their_columns_in_order(build):
    for name, columns in RELEASED["columns"].items():
        assert header(build / name)[: len(columns)] == columns, name
    now = sheets(build / "tables" / "06_your_own_book" / "holdings.xlsx")
    for title, columns in RELEASED["sheets"].items():
        assert now[title][: len(columns)] == columns, title
