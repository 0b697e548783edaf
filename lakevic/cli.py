"""The `lakevic` command: arguments in, exit status out. A command's modules load only when it runs."""

import argparse
import errno
import io
import os
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NoReturn

from lakevic import __version__
from lakevic.assessment.options import GROUPS, KEYWORDS
from lakevic.errors import InputError

__all__ = ["main"]


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command line, and return its exit status: 2 for input that cannot be used."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # A console may lack a name's letters.
    try:
        args = _parser().parse_args(argv)
        return int(args.run(args))
    except SystemExit as stop:  # after --help or --version
        if not isinstance(stop.code, int):
            raise
        return stop.code
    except InputError as error:
        print("lakevic:", " ".join(str(error).splitlines()), file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see '{self.prog} --help')")


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: Any, **__: Any) -> None:
        _show(f"lakevic {__version__}")
        parser.exit()


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="lakevic", description="Assess a fish stock, or build the book.", allow_abbrev=False
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)

    about = "fit the Schaefer model to a table of catches and indices"
    assess = commands.add_parser("assess", help=about, description=about, allow_abbrev=False)
    assess.set_defaults(run=_assess)
    _add_assess_arguments(assess)

    about = "write the book's sources into DIR and build the site in DIR/_build/html"
    build = commands.add_parser("build", help=about, description=about, allow_abbrev=False)
    build.set_defaults(run=_build)
    build.add_argument("directory", metavar="DIR", help="the folder for the sources and the site")
    build.add_argument("--pdf", action="store_true", help="also write the whole book as a PDF")
    return parser


def _add_assess_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="CSV, other delimited text or xlsx")
    groups = {title: parser.add_argument_group(title) for title in GROUPS}
    for option in KEYWORDS:
        group = groups[option.metadata["group"]]
        if option.name == "report":  # Its neighbour is the one flag that is not a keyword.
            group.add_argument("--json", action="store_true", help="print JSON in place of the summary")
        flag = option.metadata["flag"] or f"--{option.name.replace('_', '-')}"
        group.add_argument(flag, dest=option.name, **option.metadata["parsing"])


def _assess(args: argparse.Namespace) -> int:
    import json

    from lakevic.assessment import Stocks, assess
    from lakevic.site import interrupts

    given = {option.name: value for option in KEYWORDS if (value := getattr(args, option.name)) is not None}
    weights = dict(args.weights or [])
    if len(weights) < len(args.weights or []):
        raise InputError("--weight names one index twice")
    if args.report:
        from lakevic.drawing import load_matplotlib

        load_matplotlib(keep_backend=False)
    with interrupts.as_exceptions():
        result = assess(args.file, **given | {"weights": weights, "jobs": args.jobs})
    if args.json:
        _show(json.dumps(result.to_list() if isinstance(result, Stocks) else result.to_dict(), indent=2))
    else:
        _show(f"{result}\n\nThe report is in {args.report}" if args.report else str(result))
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
