import pandas as pd
import pytest

import alm_helpers as alm
from alm_helpers.report import scorecard, verdicts
from alm_helpers.report.notebook import Output, Scorecard


@pytest.fixture
def card(tmp_path, monkeypatch):
    """card(rate) is the scorecard of a made-up paper, whose rate is 0.05."""
    (tmp_path / "paper").mkdir()
    (tmp_path / "paper/inputs.toml").write_text("[parameters]\nrate = 0.05\n")
    (tmp_path / "paper/printed.csv").write_text("table,cell,printed\nT,a,1.50\nT,b,200\nT,c,3.0\n")
    monkeypatch.setattr(scorecard, "DATA", tmp_path)
    return lambda rate=0.05: Scorecard(Output("paper", tmp_path), {"rate": rate})


def test_verdicts_follow_the_last_printed_place(card, tmp_path):
    scores = card()
    stated, corrected = {"a": 1.509, "b": 201.1, "c": 3.2}, {"a": 9, "b": 200.9, "c": 3.11}
    scores.check("T", stated, corrected=corrected, change="Swap two inputs.", why="Unknown inputs.")
    scores.summary()
    rows = pd.read_csv(tmp_path / "scores/paper/scores.csv", keep_default_na=False)
    assert rows[["computed", "tolerance", "verdict", "note"]].to_numpy().tolist() == [
        [1.509, 0.01, "reproduced", ""],
        [200.9, 1, "corrected", "Swap two inputs."],
        [3.11, 0.1, "not reproducible", "Unknown inputs."],
    ]


def test_other_parameters_are_not_compared(card, tmp_path):
    scores = card(0.06)
    assert list(scores.check("T", {"a": 7.0})) == ["computed"]
    assert scores.summary() is None and not (tmp_path / "scores").exists()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda scores: scores.check("T", {"a": 1, "b": 2}), "nothing was computed for cell 'c'"),
        (lambda scores: scores.check("T", {"a": 1}, tolerance=5), "a tolerance its cause"),
        (lambda scores: scores.check("T", {"a": 1}, corrected={"a": 2}), "its change named"),
        (lambda scores: scores.summary(), "have no verdict: T"),
    ],
)
def test_no_number_escapes_and_no_allowance_goes_unnamed(card, call, message):
    with pytest.raises(alm.InputError, match=message):
        call(card())


def test_only_a_worse_or_missing_verdict_is_reported():
    def rows(*names):
        common = {"paper": "p", "table": "T", "printed": "1", "computed": "2"}
        return [{**common, "cell": str(n), "verdict": name} for n, name in enumerate(names)]

    lines = verdicts.worse(rows("reproduced", "corrected", "not reproducible"), rows(*["corrected"] * 4))
    assert len(lines) == 2 and 'cell "2"' in lines[0] and "no verdict" in lines[1]
