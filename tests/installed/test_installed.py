"""The package as others install it: in a clean environment, outside the checkout."""

import subprocess
import sys
from pathlib import Path

import pytest

from alm_helpers.report.verdicts import read

ROOT = Path(__file__).resolve().parents[2]
PINNED = ["-c", ROOT / "constraints.txt"]


@pytest.fixture
def run(tmp_path):
    """run(program, …) runs a program of a new environment, and returns what it prints."""
    subprocess.run([sys.executable, "-m", "venv", tmp_path / "env"], check=True)

    def run(program, *arguments):
        command = [tmp_path / "env/bin" / program, *arguments]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    return run


def verdicts(path):
    return [(row["paper"], row["table"], row["cell"], row["verdict"]) for row in read(path)]


def does_the_main_job(run, folder):
    run("alm", "reproduce", "--out", "results")
    assert verdicts(folder / "results/scorecard.csv") == verdicts(ROOT / "data/verdicts.csv")
    run("alm", "notebooks", "course")
    run("papermill", "course/01_parameter_risk.ipynb", "run.ipynb", "-p", "out_dir", "mine")
    assert (folder / "mine/tables/01_parameter_risk/exhibit_3.tex").exists()
    run(
        "alm",
        "immunize",
        "course/example_book/claims.csv",
        "--valuation-date",
        "2025-09-26",
        "--out",
        "report",
    )
    assert "The claims are worth" in (folder / "report/report.html").read_text("utf-8")


def test_a_wheel_with_the_newest_libraries(run, tmp_path):
    run("pip", "wheel", "--no-deps", ROOT)
    run("pip", "install", *tmp_path.glob("*.whl"))
    does_the_main_job(run, tmp_path)


def test_a_git_url_with_the_pinned_libraries(run, tmp_path):
    run("pip", "install", *PINNED, f"git+{ROOT.as_uri()}")
    does_the_main_job(run, tmp_path)
