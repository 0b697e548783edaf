"""What a column's name says that it holds, in English, French, Swahili and a few other languages."""

import re
import unicodedata
from itertools import pairwise
from typing import Literal

from lakevic.assessment.reading.numerals import MARKS

Role = Literal["year", "catch", "cpue", "index", "effort", "stock", "other"]


def _vocabulary(text: str) -> frozenset[str]:
    return frozenset(text.split())


# Where a table has several of these, the first kind is its year.
_YEARS = (
    _vocabulary("year years yr yyyy annee annees an ano anos anio anno jahr jaar mwaka miaka tsyear"),
    _vocabulary("season seasons saison temporada msimu"),
    _vocabulary("date time period periode tarehe"),
)
_CATCH = _vocabulary(
    "catch catches ct landing landings landed yield harvest removals production "
    "capture captures captura prise prises debarquement debarquements mavuno uzalishaji waliovuliwa "
    "caught harvested capturas desembarque desembarques catture fang fange fangst anlandungen vangst tcbest"
)
_CPUE = _vocabulary("cpue cpues lpue npue wpue pue cpua rendement")
_INDEX = _vocabulary(
    "index indices indexes idx bt survey surveys trawl acoustic acoustics hydroacoustic biomass abundance "
    "density indice abondance biomasse densite acoustique chalut chalutage campagne "
    "fahirisi kielezo kiashiria utafiti"
)
_EFFORT = _vocabulary("effort efforts juhudi jitihada esfuerzo esforco aufwand")
_STOCK = _vocabulary("stock stocks species espece especes especie especies spishi")
_TOTAL = _vocabulary("total totals tot totale totales totaux subtotal sum somme gesamt jumla")
_TRAWL = _vocabulary("trawl chalut chalutage")
_FLEET = _TRAWL | _vocabulary(
    "trawls trawlers gillnet gillnets gill longline longlines handline line lines seine seines purse trap "
    "traps pots hooks palangre senne filet filets arrastre cerco artisanal artisanale industrial "
    "industrielle commercial recreational subsistence"
)
_STATISTIC = _TOTAL | _vocabulary("mean average avg median min max minimum maximum sd moyenne wastani")
# These describe a measurement's error, scale or bounds, and never the measurement.
_SPREAD = _vocabulary(
    "cv se sd sem stdev stddev stderr dev deviation var variance sigma err error erreur ecart ci "
    "lcl ucl lci uci lower upper lwr upr low high lo hi min max log ln residual residuals fitted predicted "
    "uncertainty precision quantile percentile bound bounds"
)
# These may name a place or a season, as in "SE trawl" and "Lower Nile CPUE". Some also name errors.
_PLACE = _vocabulary("se sw ne nw north south east west lower upper middle low high")
_QUANTITY = _CPUE | _vocabulary("index idx bt biomass abundance density")
# With one of these, "index", "survey" or "catch" is about something other than the amount of fish.
_SUBJECT = _vocabulary(
    "price prices value values cost revenue usd prix valeur bei thamani rain rainfall temp temperature sst "
    "climate nao enso level depth oxygen length age size recruit recruits recruitment id no number row code "
    "flag note notes comment comments source method type unit units month day days hours duration station "
    "stations hauls tows samples n vessel vessels boats count percent pct share change quota limit "
    "weight weights weighting coverage stocking diversity richness condition maturity gonadosomatic"
)
_FILLER = _vocabulary(
    "fish annual annuel annuels annuelles fishing de du la of ya wa in en name id code nom key label"
)
_MASS = _vocabulary("t mt kt kg g lb lbs ton tons tonne tonnes tani")
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_PER = _vocabulary("per par por kwa")
_PLAIN = _CATCH.union(_EFFORT, _STOCK, _TOTAL, _FILLER, _MASS, *_YEARS)


def unmarked(text: str) -> str:
    """A name without its footnote marks."""
    return re.sub(f"[{MARKS}]", "", text)


def words(text: str) -> list[str]:
    """The words of a name, without case or accents. A slash reads as "per"."""
    plain = "".join(c for c in unicodedata.normalize("NFKD", unmarked(text)) if not unicodedata.combining(c))
    plain = re.sub(
        r"(?i)(?<![a-z])(total|tot|fish|stock|species)(?=catch|landings|stock|id|name|code|key)",
        r"\1 ",
        plain,
    )
    plain = re.sub(r"(?i)[cl]pue", lambda match: f" {match[0]} ", plain.replace("/", " per "))
    plain = re.sub(r"(?i)(?<![a-z])q\d\d+", " quantile ", plain.replace("%", " percent "))
    # A name that cannot hold a slash, such as catch_kg_trip, still means one.
    plain = re.sub(r"(?i)(?<=_)(kg|t)_(?=boat|trip|day|hour|haul|hook|net|y(?:ea)?r)", r"\1 per ", plain)
    plain = re.sub(r"(?i)\b([cs])\.([vde])\b", r"\1\2", plain)
    return re.findall(
        r"[^\W\d_]+|\d+", re.sub(r"(?<=[a-z])(?=[A-Z][a-z]{2}|[A-Z]{2})", " ", plain).casefold()
    )


def bare(name: str) -> str:
    """A name without what it has in brackets, or its footnote marks."""
    return " ".join(_BRACKETS.sub(" ", unmarked(name)).split())


def role_of(name: str) -> Role:
    """What a column of this name holds. What is in brackets counts where the rest says nothing."""
    said, aside = words(bare(name)), words(" ".join(_BRACKETS.findall(name)))
    if aside and set(aside) <= _SPREAD | {"95", "of", "scale", "percent"} and set(aside) & _SPREAD:
        return "other"
    found = _role(said, aside)
    if found == "catch" and "percent" in aside:
        return "other"
    return _role(aside, []) if found == "other" and not set(said) & (_SPREAD | _SUBJECT) else found


def roles_of(header: list[str]) -> list[Role]:
    """The role of each column. "SE trawl" is an index, unless it stands beside a "trawl" to describe."""
    found, said = [role_of(name) for name in header], [words(bare(name)) for name in header]
    plain = [
        set(own)
        for own, kind in zip(said, found, strict=True)
        if kind in ("cpue", "index") and not _PLACE & set(own)
    ]
    for place, own in enumerate(said):
        if not _PLACE & _SPREAD & set(own) or own[-1] in _SPREAD or {"of", "95"} & set(own):
            continue
        rest = [word for word in own if word not in _PLACE | _MASS]
        describes = any(
            set(rest) <= index | _QUANTITY or (own[0] not in _PLACE and index <= set(rest)) for index in plain
        )
        aside = " ".join(_BRACKETS.findall(header[place]))
        if not describes and (kind := role_of(f"{' '.join(rest)} ({aside})")) in ("cpue", "index"):
            found[place] = kind
    return found


def _role(said: list[str], aside: list[str]) -> Role:
    cut = next((place for place, word in enumerate(said) if word in _PER), len(said))
    head = set(said[:cut])
    if head & _SPREAD or (said and said[-1] in _SPREAD | {"std", "area"}):
        return "other"
    if head & _STOCK and head <= _STOCK | _FILLER:
        return "stock"
    # "Survey year" is a year, and "mid-year survey" is not.
    if head and {said[0], said[cut - 1]} & _YEARS[0] and not {"by", "each"} & head:
        return "year"
    if head & _SUBJECT - _own_measures(head):
        return "other"
    if head & _CPUE or (head & _CATCH and (_is_rate(said) or _is_rate(aside))):
        return "cpue"
    if "rate" in head:
        return "cpue" if head & {"catch"} else "other"
    if head & _EFFORT:
        return "other" if head & _INDEX else "effort"
    if head & _INDEX and not (head & _CATCH and head & _INDEX <= _TRAWL | {"biomass", "biomasse"}):
        return "index"
    if head & _CATCH:
        return "catch"
    return "year" if head & frozenset().union(*_YEARS) else "other"


def _own_measures(head: set[str]) -> frozenset[str]:
    """The words that do not change the subject: "effort days" is effort, and "catch weight" is catch."""
    if head & (_CPUE | {"index"}):
        return _vocabulary("value values")
    if head & _EFFORT:
        return _vocabulary("day days hours vessels boats hauls no number n unit units")
    return _vocabulary("weight") if head & _CATCH else frozenset()


def _is_rate(said: list[str]) -> bool:
    """Whether something is per boat, trip or hook. A catch per year is still a catch."""
    following = [after for word, after in pairwise(said) if word in _PER]
    return any(word not in _YEARS[0] | _YEARS[1] | _MASS | _CATCH | {"y", "a", "annum"} for word in following)


def rank(name: str) -> tuple[int, bool]:
    """Among columns of one role, the lowest is meant: "year" before "date", "catch" before "Kenya catch"."""
    said = set(words(bare(name)))
    kinds = (*_YEARS, {"stock", "stocks"})
    kind = next((place for place, vocabulary in enumerate(kinds) if said & vocabulary), len(kinds))
    return (kind if role_of(name) in ("year", "stock") else 0), not said <= _PLAIN


def is_qualified(name: str) -> bool:
    """Whether a name says whose catch it is, as "Catch (Kenya)" does, and not that it is all of it."""
    said = {word for word in words(name) if word.isalpha() and len(word) > 1}
    return not (said <= _PLAIN | _PER or said & _TOTAL)


def is_fleet(name: str) -> bool:
    """Whether a name is that of a gear or a sector, and of no measure but its catch."""
    said = set(words(name))
    return bool(said & _FLEET) and not said & (
        (_INDEX - _TRAWL) | _CPUE | _EFFORT | _SUBJECT | _SPREAD | _PER
    )


def may_add_to(catch: str, name: str) -> bool:
    """Whether the names of the catch and of another column leave it open that both are catches."""
    said = set(words(name))
    unknown = role_of(name) == "other" and not said & (_SUBJECT | _SPREAD) and is_qualified(catch)
    further = role_of(name) == "catch" or bool(said & {"discards", "rejets"}) or is_fleet(name) or unknown
    return further and not set(words(catch)) & _TOTAL


def names_an_index(name: str) -> bool:
    """Whether a name speaks of an index, as "survey year" does."""
    return bool(set(words(name)) & (_INDEX | _CPUE | _EFFORT))


def unit_of(name: str) -> str:
    """The unit that a name gives, as in "Catch (t)" or "catch_kg". "(1)" and "[a]" are footnote marks."""
    if bracketed := [text for text in _BRACKETS.findall(name) if not re.fullmatch(r"\d\d?|[a-f*]", text)]:
        return ([text for text in bracketed if mass_of(text)] or bracketed)[-1].strip()
    said = words(name)
    if len(said) < 2 or said[-1] not in _MASS:
        return ""
    scale = re.fullmatch(r"10*|0+|thousands?|millions?", said[-2])
    return " ".join(said[-2:] if scale else said[-1:])


def mass_of(name: str) -> str:
    """The unit of mass in a name, with any scale, spelt one way."""
    said = ["t" if word in _MASS - {"kt", "kg", "g", "lb", "lbs"} else word for word in words(name)]
    return " ".join(word for word in said if word in _MASS or re.fullmatch(r"1?000+|thousands?", word))


def is_statistic(label: str) -> bool:
    """Whether a row's label says that it is a total, a mean or the like."""
    return bool(set(words(label)) & _STATISTIC)
