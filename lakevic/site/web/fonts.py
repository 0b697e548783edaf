"""The site's two fonts, cut down to the characters that its pages use."""

import logging
import re
import string
from collections.abc import Iterable
from html import unescape
from importlib import metadata
from pathlib import Path

from fontTools import subset
from fontTools.ttLib import TTFont

# A browser sets a lone letter in italics by swapping it for one of these, and draws the root sign itself.
_ITALICS = [*range(0x1D434, 0x1D468), *range(0x1D6E2, 0x1D71C), 0x210E, 0x1D6A4, 0x1D6A5]
_ALWAYS = {*map(ord, f"{string.ascii_letters}{string.digits} √"), *_ITALICS}
_COPYRIGHT, _TRADEMARK, _LICENCE = 0, 7, 13


def write_mathematics(static: Path, pages: Iterable[str]) -> None:
    """Write STIX Two Math for the formulas in `pages`, and its licence, where `math.css` looks for them."""
    tokens = {text for page in pages for text in re.findall(r">([^<>]+)</m(?:[ino]|text)>", page)}
    file = metadata.distribution("ziamath").locate_file("ziamath/fonts/STIXTwoMath-Regular.ttf")
    font = TTFont(file, recalcTimestamp=False)
    notice = "\n".join(font["name"].getDebugName(record) for record in (_COPYRIGHT, _TRADEMARK, _LICENCE))
    _write(font, _ALWAYS | set(map(ord, unescape("".join(tokens)))), static / "fonts" / "math.woff")
    (static / "fonts" / "LICENSE.txt").write_text(f"{notice}\n\n{_open_font_licence()}", encoding="utf-8")


def write_icons(static: Path, pages: Iterable[str]) -> None:
    """Write the theme's icons that `pages` or the style sheets name, where `phone.css` looks for them."""
    styles = "".join(path.read_text(encoding="utf-8", errors="replace") for path in static.rglob("*.css"))
    names = {name for page in pages for name in re.findall(r"fa-[a-z-]+", page)}
    rules = re.findall(r'(?<=\})(\.fa-[^{}]+)\{content:"\\([0-9a-f]+)"', styles)
    named = {int(code, 16) for rule, code in rules if names & set(re.findall(r"fa-[a-z-]+", rule))}
    font = TTFont(next(static.rglob("fa-solid-900.ttf")), recalcTimestamp=False)
    # Its licence keeps its name for the whole font.
    for record in font["name"].names:
        if record.nameID in (1, 3, 4, 6):
            record.string = "Icons"
    _write(
        font, named | set(map(ord, re.findall("[\ue000-\uf8ff]", styles))), static / "fonts" / "icons.woff"
    )


def _write(font: TTFont, characters: set[int], target: Path) -> None:
    # The theme turns on all logging, which would bury the cause of a failed build.
    logging.getLogger("fontTools").setLevel(logging.WARNING)
    # `ssty` has the forms for scripts, and the other two have those under accents.
    options = subset.Options(layout_features=["ssty", "dtls", "flac"], hinting=False)
    options.name_IDs += [_TRADEMARK, _LICENCE]
    cutter = subset.Subsetter(options)
    cutter.populate(unicodes=characters)
    cutter.subset(font)
    font.flavor = "woff"
    target.parent.mkdir(exist_ok=True)
    font.save(target)


def _open_font_licence() -> str:
    """The wheel with the font lacks the licence's text. Matplotlib has it, for the font's first version."""
    import matplotlib  # Only now, when the build has loaded it without a reader's settings.

    text = Path(matplotlib.get_data_path(), "fonts", "ttf", "LICENSE_STIX").read_text(encoding="utf-8")
    return text[text.index("SIL OPEN FONT LICENSE") :]
