"""The `alm` command."""

import argparse
import re
import sys
from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path
from typing import Any, NoReturn

from .errors import InputError, NotebookError

_OPTIONS: dict[str, dict[str, Any]] = {
    "sheet": {"metavar": "NAME", "help": "the workbook's sheet"},
    "encoding": {"metavar": "NAME", "help": "the text encoding, such as cp1250"},
    "decimal": {"choices": [".", ","], "metavar": "MARK", "help": 'the decimal mark, "." or ","'},
    "dayfirst": {"action": argparse.BooleanOptionalAction, "help": "whether 01/02/2026 is in February"},
    "column": {"metavar": "NAME", "help": "the column of values"},
    "time_column": {"metavar": "NAME", "help": "the column of times or dates"},
    "periods_per_year": {"type": float, "metavar": "N", "help": "12 if the periods are months"},
    "scale": {"type": float, "metavar": "X", "help": "multiply the amounts, by 1000 say"},
    "date": {"metavar": "YYYY-MM-DD", "help": "which curve (default: the latest)"},
    "kind": {"choices": ["zero", "par", "discount"], "help": "what the values are"},
    "compounding": {"metavar": "HOW", "help": "continuous, annual, semiannual, quarterly or monthly"},
    "units": {"choices": ["percent", "decimal"], "help": "whether 5%% is written 5 or 0.05"},
    "prices": {"choices": ["clean", "dirty"], "help": "without or with accrued interest (default: clean)"},
    "price_column": {"metavar": "NAME", "help": "the column of prices"},
    "frequency": {
        "type": int,
        "metavar": "N",
        "help": "coupons a year, where the file does not say (default: 2)",
    },
}
_SHARED = ["sheet", "encoding", "decimal", "dayfirst"]
_READERS = {
    "claims": ["column", "time_column", "periods_per_year", "scale", *_SHARED],
    "curve": ["date", "kind", "compounding", "column", "units", *_SHARED],
    "bonds": ["prices", "price_column", "frequency", "units", *_SHARED],
    "history": ["column", "units", *_SHARED],
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {message}; see {self.prog} --help.\n")


def _flag(role: str, option: str) -> str:
    plain = role == "claims" or option in ("prices", "price_column", "frequency", "valuation_date")
    return ("--" if plain else f"--{role}-") + option.replace("_", "-")


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="alm", description="Insurance asset-liability management, from four papers.")
    parser.add_argument("--version", action="version", version=version("alm-helpers"))
    commands = parser.add_subparsers(dest="command", required=True)

    def command(name: str, summary: str) -> argparse.ArgumentParser:
        return commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)

    reproduce = command(
        "reproduce", "Regenerate every table and figure, with a verdict on each printed number."
    )
    reproduce.add_argument("--out", type=Path, default=Path("build"), metavar="DIR", help="(default: build)")
    reproduce.add_argument("--force", action="store_true", help="also run the notebooks that are up to date")

    notebooks = command(
        "notebooks", "Copy the notebooks and the example book into a folder, overwriting nothing."
    )
    notebooks.add_argument("folder", type=Path, metavar="DIR")
    notebooks.add_argument("--no-solutions", action="store_true", help="leave out the exercises' solutions")

    immunize = command("immunize", "Compare four portfolios that back your claims, and write a report.")
    immunize.add_argument("claims", metavar="CLAIMS", help="CSV or xlsx: times or dates, and amounts")
    immunize.add_argument("--out", type=Path, required=True, metavar="DIR", help="the report's folder")
    immunize.add_argument(
        "--curve", metavar="FILE", help="a yield curve (default: a US Treasury curve of 2025)"
    )
    immunize.add_argument("--bonds", metavar="FILE", help="the bonds on offer (default: zero-coupon bonds)")
    immunize.add_argument("--history", metavar="FILE", help="past short rates, to fit the model to")
    immunize.add_argument(
        "--surplus", type=float, help="assets less liabilities (default: 5%% of liabilities)"
    )
    immunize.add_argument("--margin", type=float, help="the least cash in hand after a claim (default: 0)")
    immunize.add_argument(
        "--valuation-date", metavar="YYYY-MM-DD", help="today (default: the date of --curve)"
    )
    immunize.add_argument(
        "--model", choices=["cir", "vasicek"], help="(default: cir if all rates are positive)"
    )
    for each in (reproduce, immunize):
        each.add_argument(
            "--solver", choices=["auto", "cbc", "highs"], default="auto", help="(default: auto)"
        )
    for role, options in _READERS.items():
        group = immunize.add_argument_group(f"if the {role} file is ambiguous")
        for option in options:
            group.add_argument(_flag(role, option), dest=f"{role}_{option}", **_OPTIONS[option])
    return parser


def _in_flags(error: Exception) -> str:
    """The message with its advice in this command's terms: decimal="," becomes --decimal ","."""
    role = getattr(error, "role", "claims")

    def flag(match: re.Match[str]) -> str:
        name = _flag(role, match[1])
        return {"True": name, "False": f"--no-{name[2:]}", None: f"{name} "}[match[2]]

    return re.sub(rf"(?<= )({'|'.join(_OPTIONS)}|valuation_date|solver)=(True|False)?", flag, str(error))


def _run(args: argparse.Namespace) -> str:
    if args.command == "reproduce":
        from .runner.reproduce import reproduce

        return f"{reproduce(args.out, args.solver, args.force)}\n\nTables, figures and scorecard.csv are in {args.out}."
    if args.command == "notebooks":
        from .runner.copies import copy_notebooks

        return "\n".join(copy_notebooks(args.folder, solutions=not args.no_solutions))

    from .book.immunize import immunize

    inputs = {f"{role}_file": getattr(args, role) for role in _READERS}
    inputs |= {name: getattr(args, name) for name in ("surplus", "margin", "valuation_date", "model")}
    inputs["file_options"] = {
        role: {name: value for name in options if (value := getattr(args, f"{role}_{name}")) is not None}
        for role, options in _READERS.items()
    }
    return f"The report is {immunize(inputs, args.out, args.solver)}"


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command. A failure prints one message and returns 1."""
    args = _parser().parse_args(argv)
    try:
        print(_run(args))
        return 0
    except InputError as error:
        message = _in_flags(error)
    except NotebookError as error:
        message = str(error)
    except OSError as error:
        message = (
            f"Cannot write {error.filename or 'the output'}: {error.strerror}. Close it, or write elsewhere."
        )
    except KeyboardInterrupt:
        message = "Interrupted."
    print("alm:", "".join(c if c.isprintable() or c == "\n" else " " for c in message), file=sys.stderr)
    return 1
