"""What a column's name says that it holds.

A name is plain if it has a head word of a role, and otherwise only words that are known for that role. So
"Kenya CPUE (kg/boat)" is a plain CPUE, while "CPUE error" and "Landings (Kshs)" are plainly nothing.
"""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from lakevic.assessment.reading import vocabulary as v
from lakevic.assessment.reading.numerals import MARKS

Words = frozenset[str]

NAME_MARK = re.compile(rf"[{MARKS}]+|[(\[](?:\d\d?|[a-f])[)\]]")


class Form(NamedTuple):
    """One way to name a role plainly."""

    role: str
    heads: Words
    qualifiers: Words
    per: Words = frozenset()
    """What may follow "per"."""


WHOSE = v.SPECIES | v.PLACES | v.FLEETS
_WHERE = v.SPECIES | v.PLACES | v.TOTAL
_OF_CATCH = _WHERE | v.FLEETS | v.FISHERY | v.OF_CATCH | v.BIOMASS | v.MASS
_OF_INDEX = _WHERE | v.OF_INDEX | v.ABUNDANCE | v.STOCK | v.TRAWL | v.MASS
_PER_EFFORT = v.EFFORT | v.EFFORT_UNITS | v.OF_EFFORT | v.FLEETS | v.FISHERY | v.SCALE
_PER = _PER_EFFORT | v.AREA

FORMS = (
    Form("year", v.TIME, _WHERE | v.OF_TIME | v.FISHERY | v.SURVEY | v.INDEX | v.CPUE),
    Form("stock", v.GROUP, v.OF_GROUP),
    Form("catch", v.CATCH, _OF_CATCH),
    Form("effort", v.EFFORT, _WHERE | _PER_EFFORT),
    Form("cpue", v.CPUE, _OF_INDEX | _OF_CATCH | v.CATCH | v.INDEX | v.SURVEY, _PER),
    # A fleet or a fishery has a CPUE, but a survey of one counts boats, and a gear's biomass is its catch.
    Form("index", v.INDEX | v.SURVEY, _OF_INDEX | v.GEARS, _PER),
    Form("index", v.ABUNDANCE, _OF_INDEX, _PER),
    Form("trawl", v.TRAWL, Words()),
)

# Of several head words the first counts: "Biomass landed" is named as a catch, and "Survey effort" as effort.
_HEADS = (
    ("cpue", v.CPUE),
    ("index", v.INDEX),
    ("catch", v.CATCH),
    ("index", v.ABUNDANCE),
    ("effort", v.EFFORT),
    ("index", v.SURVEY),
    ("year", v.TIME),
    ("stock", v.GROUP),
)


class Name(NamedTuple):
    """The words of a name, but for numbers and those that say nothing."""

    words: Words
    per: Words
    """The words after "per", which are not among the others."""

    def role(self, known: Words = frozenset()) -> str:
        """The role of which this is a plain name, or "". The `known` words may qualify any role."""
        for form in FORMS:
            unknown = (self.words - form.heads - form.qualifiers) | (self.per - form.per)
            if self.words & form.heads and unknown <= known:
                return form.role
        return ""

    def head(self) -> str:
        """The role of its head word, or "". "Landings (Kshs)" has the head "catch", but no `role`."""
        return self.role() or next((role for role, heads in _HEADS if self.words & heads), "")

    def is_part(self) -> bool:
        """Whether this names a share of one stock's catch: a place's, a gear's, or "other"."""
        shares = v.PLACES | v.FLEETS | v.EFFORT_UNITS | v.OTHER
        return bool(self.words & shares) and self.words <= shares | v.CATCH | _OF_CATCH

    def is_count(self) -> bool:
        """Whether this counts boats, days or the like, and so may be the effort."""
        return bool(self.words & v.EFFORT_UNITS) and not self.per and self.head() != "cpue"

    def own_words(self) -> Words:
        """The words of a catch's name that say whose it is, be they known to us or not."""
        return self.words - v.CATCH - (_OF_CATCH - WHOSE)

    def differs(self, own: Words, *kinds: Words) -> bool:
        """Whether this names a species, a place or a gear (the `kinds`) other than just those in `own`.

        Beside Kenya's perch, "Uganda effort" differs by its place. "Effort" names none, and so does not.
        """
        for kind in kinds:
            named = self.words & kind
            if named and named != own & kind:
                return True
        return False


@lru_cache(maxsize=1 << 12)
def parse(text: str) -> Name:
    """The words of a name. What follows "per" ends at the next bracket."""
    said: set[str] = set()
    per: set[str] = set()
    for piece in re.split(r"[()\[\]]", unmarked(text)):
        before, _, after = f" {phrased(piece)} ".partition(" per ")
        said.update(before.split())
        per.update(after.split())
    said, per = _telling(said), _telling(per)
    # "Catch per boat" is a CPUE, and "Trawl (kg/haul)" an index, though neither has the head word.
    if said & v.CATCH and per & (v.EFFORT | v.EFFORT_UNITS | v.GEARS) and per <= _PER_EFFORT:
        said.add("cpue")
    elif said & v.TRAWL and said & v.MASS and per:
        said.add("index")
    return Name(Words(said), Words(per))


def _telling(found: set[str]) -> set[str]:
    return {word for word in found - v.FILLER - {"per"} if not word.isdigit()}


def phrased(text: str) -> str:
    """The words of some text, with each phrase that we know in its usual form."""
    text = " ".join(words(text))
    for phrase, reading in v.PHRASES.items():
        text = re.sub(rf"\b(?:{phrase})\b", reading, text)
    return text


def words(text: str) -> list[str]:
    """The words of some text, without case or accents. A slash is "per", and a sign such as $ is a word."""
    plain = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", unmarked(text)))
    # Words that are run together: stdCPUE, totalcatch, stockid, TrawlSurvey.
    plain = re.sub(
        r"(?i:[cl]pues?|(?<![a-z])(?:total|tot|fish|stock|species)(?=catch|landings|stock|id|name|code|key))"
        r"|(?<=[a-z])(?=[A-Z][a-z]{2}|[A-Z]{2})",
        r" \g<0> ",
        plain,
    )
    plain = re.sub(r"""[-−–—_.,:;'‘’"()\[\]=×·^&]""", " ", plain.casefold())
    plain = re.sub(r"/|\b(?:par|por|kwa)\b", " per ", plain)
    return re.findall(r"[^\W\d]+|\d+|\S", re.sub(v.TONNES, "t", plain))


def unmarked(text: str) -> str:
    """A name without its footnote marks."""
    return NAME_MARK.sub("", text)


def bare(name: str) -> str:
    """A name without what it has in brackets, or its footnote marks."""
    return " ".join(re.sub(r"[(\[].*[)\]]", " ", unmarked(name)).split())


def unit_of(name: str) -> str:
    """The unit that a name gives, as in "Catch (1000 t)" or "catch_kg"."""
    masses = [text.strip() for text in re.findall(r"[(\[]([^()\[\]]*)[)\]]", name) if mass_of(text)]
    return masses[-1] if masses else mass_of(name)


def mass_of(name: str) -> str:
    """The unit of mass in a name, with any scale, spelt one way."""
    return " ".join(word for word in words(name) if word in v.MASS or re.fullmatch("1?000+", word))
