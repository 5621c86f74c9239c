"""The verdicts of all the papers together: their summary, and whether any has got worse."""

import csv
from collections import Counter, defaultdict
from pathlib import Path

VERDICTS = ["reproduced", "corrected", "not reproducible"]  # best first
COLUMNS = ["paper", "table", "cell", "printed", "computed", "tolerance", "verdict", "note"]

Rows = list[dict[str, str]]


def read(path: Path) -> Rows:
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def write(path: Path, rows: Rows, columns: list[str]) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, columns, extrasaction="ignore", lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)


def worse(rows: Rows, recorded: Rows) -> list[str]:
    """A line for each recorded cell whose verdict is now worse, or gone."""
    now = {(row["paper"], row["table"], row["cell"]): row for row in rows}
    lines = []
    for old in recorded:
        place = f'{old["paper"]}, {old["table"]}, cell "{old["cell"]}" was {old["verdict"]}'
        if (new := now.get((old["paper"], old["table"], old["cell"]))) is None:
            lines.append(f"{place}, and now has no verdict.")
        elif VERDICTS.index(new["verdict"]) > VERDICTS.index(old["verdict"]):
            lines.append(
                f"{place}, and is now {new['verdict']}: printed {new['printed']}, computed {new['computed']}."
            )
    return lines


def summary(rows: Rows) -> str:
    """The count of each verdict by table, as Markdown that also reads in a terminal."""
    counts: dict[tuple[str, str], Counter[str]] = defaultdict(Counter)
    for row in rows:
        counts[row["paper"], row["table"]][row["verdict"]] += 1
    counts["all", f"{len(rows)} numbers"] = Counter(row["verdict"] for row in rows)
    cells = [
        ["paper", "table", *VERDICTS],
        *([*key, *(str(n[v]) for v in VERDICTS)] for key, n in counts.items()),
    ]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    cells.insert(1, ["-" * (width - 1) + ("-" if n < 2 else ":") for n, width in enumerate(widths)])
    padded = [
        [text.ljust(widths[n]) if n < 2 else text.rjust(widths[n]) for n, text in enumerate(line)]
        for line in cells
    ]
    return "\n".join(f"| {' | '.join(line)} |" for line in padded)
