"""The `lakevic` command: arguments in, exit status out. A command's modules load only when it runs."""

import argparse
import errno
import io
import os
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import NoReturn

from lakevic import __version__
from lakevic.errors import InputError


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command line, and return its exit status: 2 for input that cannot be used."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # A console may lack a name's letters.
    try:
        args = _parser().parse_args(argv)
        return int(args.run(args))
    except SystemExit as stop:  # After --help, --version or a signal.
        return int(stop.code or 0)
    except InputError as error:
        print("lakevic:", " ".join(str(error).splitlines()), file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see '{self.prog} --help')")


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="lakevic", description="Assess a fish stock, or build the book.", allow_abbrev=False
    )
    parser.add_argument("--version", action="version", version=f"lakevic {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)

    about = "fit the Schaefer model to a table of catches and indices"
    assess = commands.add_parser(
        "assess", help=about, description=about, allow_abbrev=False, argument_default=argparse.SUPPRESS
    )
    assess.set_defaults(run=_assess)
    _add_assess_arguments(assess)

    about = "write the book's sources into DIR and build the site in DIR/_build/html"
    build = commands.add_parser("build", help=about, description=about, allow_abbrev=False)
    build.set_defaults(run=_build)
    build.add_argument("directory", metavar="DIR", help="the folder for the sources and the site")
    build.add_argument("--pdf", action="store_true", help="also write the whole book as a PDF")
    return parser


def _add_assess_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("source", metavar="FILE", help="CSV, other delimited text or xlsx")
    add = parser.add_argument_group("which data").add_argument
    add("--stock", metavar="NAME", help="one stock of several (default: each in turn)")
    add("--from", dest="from_year", type=int, metavar="YEAR", help="the first year to use")
    add("--to", dest="to_year", type=int, metavar="YEAR", help="the last year to use")
    add("--index", action="append", metavar="NAME", help="an index; repeat for several (default: by name)")
    add("--fill-catch", choices=["linear"], help="interpolate the catch in years that lack one")

    add = parser.add_argument_group("the fit").add_argument
    add(
        "--b0",
        type=lambda text: text.replace("k", "K"),
        metavar="{free,K}",
        help="the first year's biomass (default: free)",
    )
    add("--residuals", choices=["log", "raw"], help="the scale of the residuals (default: log)")
    add("--weight", action="append", type=_weight, metavar="NAME=W", help="an index's weight (default: 1)")
    add("--bootstrap", type=int, metavar="N", help="replicates; 0 leaves the intervals out (default: 1000)")
    add("--seed", type=int, metavar="N", help="the seed of the replicates (default: fixed)")
    add("--process-error", type=float, metavar="SD", help="the yearly noise in biomass (default: estimated)")
    add("--jobs", type=int, default=None, metavar="N", help="processes for many stocks (default: one a core)")

    add = parser.add_argument_group("output").add_argument
    add("--json", action="store_true", help="print JSON in place of the summary")
    add("--report", metavar="FILE.html", help="also write a self-contained page with figures")

    add = parser.add_argument_group("to overrule what was read (a column is a name or a number)").add_argument
    add("--year", help="the column of years")
    add("--catch", action="append", help="the column of catches; repeat to sum several")
    add("--effort", help="the column of effort; CPUE is catch over effort")
    add("--stock-column", help="the column that names the stocks")
    add("--sheet", help="the sheet of a workbook, by name or number")
    add("--separator", help="one character, 'tab' or 'space'")
    add("--decimal", help="the decimal mark: point or comma")
    add("--encoding", help="the encoding of a text file, such as cp850")


def _weight(text: str) -> tuple[str, float]:
    name, _, weight = text.rpartition("=")
    try:
        return name, float(weight if name else "")
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not NAME=W, such as cpue=0.5") from None


def _assess(args: argparse.Namespace) -> int:
    import json

    from lakevic.assessment import Stocks, assess
    from lakevic.site import interrupts

    keywords = vars(args)
    del keywords["run"]
    as_json, weights = keywords.pop("json", False), keywords.pop("weight", [])
    if len(dict(weights)) < len(weights):
        raise InputError("--weight names one index twice")
    if "report" in args:
        from lakevic.drawing import load_matplotlib

        load_matplotlib(keep_backend=False)
    with interrupts.as_exceptions():
        result = assess(**keywords, weights=dict(weights))
    if as_json:
        _show(json.dumps(result.to_list() if isinstance(result, Stocks) else result.to_dict(), indent=2))
    else:
        _show(f"{result}\n\nThe report is in {args.report}" if "report" in args else str(result))
    if isinstance(result, Stocks) and all(stock.status == "error" for stock in result.values()):
        raise InputError(f"none of the {len(result)} stocks can be fitted; {next(iter(result.values()))}")
    return 0


def _build(args: argparse.Namespace) -> int:
    from lakevic.site import build

    return build(Path(args.directory), pdf=args.pdf)


def _show(text: str) -> None:
    try:
        print(text, flush=True)
    except OSError as error:
        # Python flushes again as it exits, and would complain there.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        # A reader that has had enough, such as `head`, is no fault. Windows reports it as EINVAL.
        if error.errno not in (errno.EPIPE, errno.EINVAL):
            raise InputError(f"cannot write the output: {error.strerror}") from None
