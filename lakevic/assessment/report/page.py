"""The report: one self-contained HTML page, written whole or not at all."""

import base64
import io
import os
import warnings
from collections.abc import Callable, Mapping
from pathlib import Path

import numpy as np
from matplotlib import style
from matplotlib.figure import Figure

from lakevic import __version__, atomic
from lakevic.assessment import plots
from lakevic.assessment.records import Failure, Findings
from lakevic.assessment.report import summary
from lakevic.errors import InputError

MOST_STOCKS = 25

# Text stays text in the SVG, so the browser's fonts serve any script.
_STYLE = {
    "svg.fonttype": "none",
    "svg.hashsalt": "lakevic",
    "axes.spines.top": False,
    "axes.spines.right": False,
}


def check_report(path: str | os.PathLike[str], source: object, stocks: int) -> None:
    """Refuse, before the fit, a report that cannot be written or that would destroy data."""
    target, name = _target(path), repr(os.fspath(path))
    try:
        if not target.parent.is_dir():
            raise InputError(f"--report {name} is in a folder that does not exist")
        if target.exists():
            if isinstance(source, str | os.PathLike) and target.samefile(Path(source).expanduser()):
                raise InputError(f"--report {name} is the input file: choose another name")
            if not target.is_file() or target.suffix.lower() not in (".html", ".htm"):
                raise InputError(f"--report {name} exists and is not an .html file: choose another name")
    except OSError as error:
        raise InputError(f"cannot write the report {name}: {error.strerror}") from None
    if stocks > MOST_STOCKS:
        raise InputError(f"a report holds up to {MOST_STOCKS} stocks, not {stocks}: choose one with --stock")


def write_report(result: Findings | Mapping[str, Findings | Failure], path: str | os.PathLike[str]) -> None:
    """Write the page. An earlier report stays as it was unless the new one is complete."""
    atomic.write(_target(path), page(result).encode(), over=atomic.content(_target(path)))


def _target(path: str | os.PathLike[str]) -> Path:
    return Path(os.path.realpath(os.path.expanduser(path)))  # noqa: PTH111 (Path raises on "~name")


def page(result: Findings | Mapping[str, Findings | Failure]) -> str:
    """The report's HTML."""
    return summary.render(
        "report.html",
        result=result,
        summary=summary,
        plots=plots,
        image=_image,
        np=np,
        version=__version__,
    )


def _image(draw: Callable[..., None], result: Findings, *index: str) -> str:
    """A figure as a data URL, small enough that its lettering can be read on a phone."""
    with style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure = Figure(figsize=(4.2, 3.1), layout="constrained")
        draw(figure.add_subplot(), result, *index)
        svg = io.BytesIO()
        figure.savefig(svg, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Format", "Type")))
    return "data:image/svg+xml;base64," + base64.b64encode(svg.getvalue()).decode("ascii")
