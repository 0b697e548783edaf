"""The text around a table: its sentences, their footnote marks, and whether they are harmless."""

import re
import unicodedata
from collections.abc import Iterable
from typing import NamedTuple

from lakevic.assessment.reading import vocabulary as v
from lakevic.assessment.reading.names import NAME_MARK, phrased
from lakevic.assessment.reading.years import dated

_SIGN = r"\*+|[†‡§¶#]"
# "* ...", "Note: (a) ...", "2. ..."
_OPENING_MARK = re.compile(
    rf"(?:(?i:notes?|nb)\W+?)?[(\[^]?({_SIGN}|\d\d?(?![\d/.-]?\d)|[a-z](?![a-z])|[A-Z]\b)[)\]/.:= ]*"
)
# The space after "Revised.", but not after "J."; and that before "* To June", "(b) To June" or "Source:".
_NEW_SENTENCE = re.compile(
    r"(?<=[^\W\d]{3}\.) (?=[A-Z\d])|(?<!:) (?=[*†‡]+ ?\w|\([a-f\d]\) |Sources?:|Notes?:|NB\b)"
)
_CREDIT = re.compile(
    r"(?i)©|\W*(?:(?:data )?sources?|chanzo|fuente|fonte|quelle|copyright|(?:compiled|prepared) by)\b"
)
# 1991-2020, or 1991/92 to 2019/20.
_SPAN = re.compile(r"(\d{4})(?:[-/]\d\d)? ?(?:[-–]|to) ?(\d{4})(?:[-/]\d\d)?")
# 2013, 2013/14 or 2013-06.
_PERIOD = re.compile(r"(?<!\d)(\d{4})(?:[-–/]\d\d)?(?!\d)")
# "in 1998", "for 1998 and 1999", "1998: ..." or "1998 was ...". "Since 1998" would reach to the last year.
_JUST_THEN = re.compile(
    r"(?i)\b(?:in|for|en|pour)(?:,? (?:and )?\d{4}(?:/\d\d)?)+(?! (?:on|and|or|to)\w*)"
    r"|(?:^|\bthe )\d{4}(?:/\d\d)?(?::| (?:is|was|figures?|data|values?|catch|survey)\b)"
)


class Note(NamedTuple):
    """A sentence about a table."""

    mark: str
    """The footnote mark with which it opens, or ""."""
    text: str
    """The rest of it."""
    whole: str
    """Both, as a message quotes them."""

    @property
    def is_credit(self) -> bool:
        """Whether it gives the table's source or its author."""
        return _CREDIT.match(self.text) is not None

    def years(self) -> set[int]:
        """The years that it names. 2013/14 names two, and a span such as 1991-2020 speaks of none alone."""
        text = _SPAN.sub(lambda span: span[0] if int(span[2]) - int(span[1]) < 2 else "", self.text)
        years = set()
        for period in _PERIOD.finditer(text):
            years.add(int(period[1]))
            if dated(period[0])[1] == "season":
                years.add(int(period[1]) + 1)
        return years

    def is_only_about(self, years: set[int | None]) -> bool:
        """Whether it speaks of some of these years and of no other time, as "No survey in 1998" does."""
        named = self.years()
        return bool(named) and named <= years and not _PERIOD.search(_JUST_THEN.sub("", self.text))

    def is_harmless(self, *, is_title: bool = False) -> bool:
        """Whether it has only words that we know to leave a year whole, as "provisional" and "tonnes" do."""
        text = re.sub(r"(?i)\d{4}[-–/]\d{4}|\b000\b|\b(?:table|page) ?[\d.]+|`", " ", self.text)
        # Whole years may be named. A month, as in 2013-06, leaves a number that we do not know.
        text = _PERIOD.sub(lambda year: "" if dated(year[0])[1] in ("year", "season") else year[0], text)
        said = set(phrased(text).split())
        known = v.HARMLESS | v.OF_NOTE | v.OF_SOURCE | v.FISHERY | v.FILLER | v.MASS | v.MEASURES
        if said & (v.EFFORT | v.CPUE):
            known |= v.EFFORT_UNITS | {"per"}
        # As a footnote, "Kenya" would mean Kenya alone.
        if is_title or self.is_credit:
            known |= v.PLACES | v.SPECIES | v.TOTAL
        return said <= known


def notes_in(lines: Iterable[str]) -> list[Note]:
    """The sentences of some lines."""
    notes = []
    for line in lines:
        for sentence in _NEW_SENTENCE.split(unicodedata.normalize("NFKC", line)):
            opening = _OPENING_MARK.match(sentence)
            mark, start = (opening[1].lower(), opening.end()) if opening else ("", 0)
            notes.append(Note(mark, sentence[start:], sentence))
    return notes


def marks_in(marked: str) -> set[str]:
    """Each footnote mark in a run of them, such as "*†" or "¹,²"."""
    return set(re.findall(rf"{_SIGN}|\d+|[a-z]", unicodedata.normalize("NFKC", marked).lower()))


def name_marks(name: str) -> set[str]:
    """The footnote marks on a column's name. Text that opens with one is itself a footnote."""
    return marks_in(" ".join(mark[0] for mark in NAME_MARK.finditer(name) if mark.start()))
