"""`lakevic.assess`: read a table, assess its stocks and write the report."""

from dataclasses import Field, fields, replace
from inspect import Parameter, Signature, cleandoc, formatannotation
from textwrap import fill
from typing import Any, TypeVar

from lakevic.assessment.options import KEYWORDS, Choices, Options, Run
from lakevic.assessment.reading.columns import matches
from lakevic.assessment.reading.source import Source, read
from lakevic.assessment.result import Assessment
from lakevic.assessment.run import assess_series
from lakevic.assessment.series import Series
from lakevic.assessment.stocks import Stocks, assess_stocks
from lakevic.assessment.wording import listed, one_line, quoted
from lakevic.errors import InputError

Record = TypeVar("Record", Choices, Options, Run)


def assess(source: Source, **keywords: Any) -> Assessment | Stocks:
    """Fit the discrete Schaefer model to catches and indices, as `lakevic assess` does.

    Parameters
    ----------
    source : path or pandas.DataFrame
        Delimited text, an xlsx workbook or a DataFrame, with the year, the catch, and indices or effort.
        A DataFrame may have the year as its index. Give a column or a sheet by name, or by number from 1.
        Where a flag is repeated, give a list, or for `weights` a dict.
    {keywords}

    Returns
    -------
    Assessment or Stocks
        An `Assessment`, whose `status` is "ok" or "unidentified"; or, for several stocks, a dict of them by
        name, with a `Failure` for each that cannot be fitted. Both print as a summary, and
        display in a notebook.

    Raises
    ------
    lakevic.errors.InputError
        If the table or an option cannot be used. The message is one line, and names the cause.

    Notes
    -----
    With `jobs` above 1, or None for one a core, call this under ``if __name__ == "__main__":``.
    """
    if unknown := keywords.keys() - {option.name for option in KEYWORDS}:
        raise TypeError(f"assess() got an unexpected keyword argument {min(unknown)!r}")
    run, options = _record(Run, keywords), _record(Options, keywords)
    found = read(source, _record(Choices, keywords))
    usable = [series for series in found.values() if isinstance(series, Series)]
    options = replace(options, weights=_named_weights(options, usable) if usable else {})
    if run.report is not None:
        from lakevic.assessment.report import check_report, write_report

        check_report(run.report, source, len(found))
    result = (
        assess_stocks(found, options, run.jobs)
        if len(found) > 1
        else assess_series(usable[0], **vars(options))
    )
    if run.report is not None:
        write_report(result, run.report)
    return result


def _record(kind: type[Record], keywords: dict[str, Any]) -> Record:
    return kind(**{option.name: keywords.get(option.name, option.default) for option in fields(kind)})


def _named_weights(options: Options, stocks: list[Series]) -> dict[str, float]:
    """Each weight under its index's own name, whose case and unit a user may leave out."""
    names, named = list(dict.fromkeys(name for series in stocks for name in series.indices)), {}
    for wanted in options.weights or {}:
        if len(places := matches(one_line(wanted), names)) != 1:
            raise InputError(f"--weight {quoted(wanted)} must name one of the indices {listed(names)}")
        if names[places[0]] in named:
            raise InputError(f"--weight names the index {quoted(names[places[0]])} twice")
        named[names[places[0]]] = options.weight(wanted)
    return named


def _described(option: Field[Any]) -> str:
    choices, text = option.metadata["parsing"].get("choices"), option.metadata["parsing"]["help"]
    kind = f"{{{', '.join(map(repr, choices))}}}" if choices else formatannotation(option.type)
    sentence = fill(f"{text[0].upper()}{text[1:]}.", 104, initial_indent="    ", subsequent_indent="    ")
    return f"{option.name} : {kind.replace('collections.abc.', '')}\n{sentence}"


# So that help(), Jupyter and the API page show each keyword.
assess.__doc__ = cleandoc(assess.__doc__ or "").replace("{keywords}", "\n".join(map(_described, KEYWORDS)))
assess.__signature__ = Signature(  # type: ignore[attr-defined]
    [
        Parameter("source", Parameter.POSITIONAL_OR_KEYWORD, annotation=Source),
        *(Parameter(o.name, Parameter.KEYWORD_ONLY, default=o.default, annotation=o.type) for o in KEYWORDS),
    ],
    return_annotation=Assessment | Stocks,
)
