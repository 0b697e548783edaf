"""What a column's name says that it holds.

A name is spelt as the kinds of its words, a letter each (see `vocabulary`): "Kenya CPUE (kg/boat)" is
"pqm/u", for a place, a CPUE, a mass, "per" and a unit of effort. The first rule of `GRAMMAR` that matches the
whole spelling gives the role. The rules for an index list what they allow, so an unknown word never passes.
"""

import re
import unicodedata
from collections.abc import Collection

from lakevic.assessment.reading.numerals import MARKS
from lakevic.assessment.reading.vocabulary import PHRASES, TONNES, WORDS

_KINDS = {word: kind for kind, text in WORDS.items() for word in text.split()}
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")

GRAMMAR = (
    # Price index, Survey ID, CPUE SE; but Lower Nile CPUE may be of a place, and so is doubtful.
    ("other", r".*(?:[xz]|l(?![psgtv])).*"),
    # Number of gillnets, Trawl hours, Survey weight; Survey effort.
    ("other", r"[^cqeibm/]*[unw][^cqeibm/]*|[^/]*(?:v[^/]*e|e[^/]*v)[^/]*"),
    # Kenya CPUE (kg/boat); Catch per 1000 hooks; Trawl (kg/haul).
    ("cpue", r"(?=.*q)[qcibvtgpsohfkmuenwa/]+"),
    ("cpue", r"(?=.*c)[cvtgpsohfmnw]+/[gt]?m?[uegt][uegtfm/hp]*"),
    ("index", r"(?=.*[vtg])[vtgph]+[mn]/m?[ua][uam/]*"),
    # Trawl survey, Longline index, Acoustic biomass (t); Biomass, Trawl biomass; a bare trawl. Then any unit.
    ("index", r"(?=.*[vi])[vibtgpsohkm]+(?:(?:n?/|(?<=m))m?[uat][uam/]*)?[hp]*"),
    ("index", r"(?=.*b)[btpsohkm]+(?:(?:n?/|(?<=m))m?[uat][uam/]*)?[hp]*|h*t"),
    # Landings (t), Kenya catch, Biomass landed; but not Survey catch, Yield (kg/ha) or Catch (kg) canoe.
    ("catch", r"(?!.*mu)[^viqe/]*c[^viqe/]*"),
    ("effort", r"[^cibq]*e[^cibq]*"),
    ("year", r"[^cqibg]*[sd][^cqibg]*|y"),
    # Whatever else speaks of an index, a gear or a rate of catching: Tilapia biomass, Trawl (t), kg/boat.
    ("doubtful", r".*(?:[cqibvtg]|m/[ua]).*"),
    # Uganda (t).
    ("part", r"[pmo]*p[pmo]*"),
)
"""Each role, with the spellings that give it. A name that matches none has the role "other"."""


def unmarked(text: str) -> str:
    """A name without its footnote marks."""
    return re.sub(rf"[{MARKS}]|[(\[](?:\d\d?|[a-f])[)\]]", "", text)


def bare(name: str) -> str:
    """A name without what it has in brackets, or its footnote marks."""
    return " ".join(_BRACKETS.sub(" ", unmarked(name)).split())


def words(text: str) -> list[str]:
    """The words of a name, without case or accents. A slash reads as "per"."""
    plain = unicodedata.normalize("NFKD", unmarked(text)).replace("/", " per ").replace("%", " percent ")
    plain = re.sub("[\u0300-\u036f]", "", plain)
    # Words that are run together: stdCPUE, totalcatch, stockid, TrawlSurvey.
    plain = re.sub(
        r"(?i:[cl]pues?|(?<![a-z])(?:total|tot|fish|stock|species)(?=catch|landings|stock|id|name|code|key))"
        r"|(?<=[a-z])(?=[A-Z][a-z]{2}|[A-Z]{2})",
        r" \g<0> ",
        plain,
    )
    return re.findall(r"[^\W\d_]+|\d+", re.sub(TONNES, "t", plain.casefold().replace("_", " ")))


def spelling(name: str, own: Collection[str] = ()) -> str:
    """The kinds of a name's words. Numbers, and the words in `own`, say nothing."""
    text = " ".join(words(name))
    for phrase, word in PHRASES.items():
        text = re.sub(phrase, word, text)
    return "".join(_KINDS.get(word, "?") for word in text.split() if word.isalpha() and word not in own)


def role_of(name: str, own: Collection[str] = ()) -> str:
    """What a column of this name holds: "year", "stock", "other" or a role of `GRAMMAR`.

    `own` holds words that are known to name this stock, as "perch" does beside a column "Perch catch".
    """
    outside = spelling(bare(name))
    # "Survey year" is a year, and "Catch (calendar year)" is not.
    if re.fullmatch("y.*|.*y", outside):
        return "year"
    if re.fullmatch("z*[kj][kjz]*", outside):
        return "stock"
    whole = spelling(name, own)
    return next((role for role, rule in GRAMMAR if re.fullmatch(rule, whole)), "other")


def qualifiers(name: str) -> set[str]:
    """The words that say whose catch a column holds: a place, a gear, or an unknown word such as "perch"."""
    return {word for word in words(name) if re.fullmatch("[?pgt]", spelling(word))}


def rank(name: str) -> list[bool]:
    """Among columns of one role, the lowest is meant: "year" before "date", "catch" before "Kenya catch"."""
    demerits = ("^[^yce]*$", "^[^ysce]*$", "^[^k]*j[^k]*$", "[?pgtvbhx]")
    return [re.search(demerit, spelling(name)) is not None for demerit in demerits]


def unit_of(name: str) -> str:
    """The unit that a name gives, as in "Catch (1000 t)" or "catch_kg"."""
    masses = [text.strip() for text in _BRACKETS.findall(name) if mass_of(text)]
    return masses[-1] if masses else mass_of(name)


def mass_of(name: str) -> str:
    """The unit of mass in a name, with any scale, spelt one way."""
    return " ".join(word for word in words(name) if _KINDS.get(word) == "m" or re.fullmatch("1?000+", word))
