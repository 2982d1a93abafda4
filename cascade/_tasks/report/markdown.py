"""The scores as tables to read in a terminal, or to paste into a README."""

import re
from collections.abc import Iterator

from cascade._tasks.report.results import Report, Row, metrics_of

# What CommonMark or GitHub would act on: anywhere, at the edge of a word, or at a line's start.
_MARKUP = re.compile(r"[\\`*\[\]<>|&~$#]|(?<![^\W_])_|_(?![^\W_])|^[-+]|^\d+[.)](?= |$)")


def markdown(report: Report) -> str:
    blocks = [f"# {_plain(report.title)}", _plain(report.about)]
    for table in report.tables:
        blocks.append(table.about and f"## {_plain(table.about)}")
        blocks += ("\n".join(_table(heading, rows)) for heading, rows in table.parts().items())
        for each in table.printouts:
            lines = (f"    {line}" for line in each.text.splitlines())
            blocks += f"{_plain(each.name)}:", "\n".join(lines)
    return "\n\n".join(filter(None, blocks)) + "\n"


def _table(heading: str, rows: list[Row]) -> Iterator[str]:
    metrics = metrics_of(rows)
    lines = [[_plain(heading), "Test set", *metrics, "Against the baseline"]]
    for row in rows:
        scores = {e.title: f"{e.value:.2f} ({e.low:.1f} to {e.high:.1f})" for e in row.scores}
        change, baseline = row.change, _plain(row.result.baseline or "")
        against = f"{change.value} ({change.spread}) vs {baseline}" if change else ""
        names = map(_plain, (row.result.name, row.result.test))
        lines.append([*names, *(scores.get(metric, "") for metric in metrics), against])
    columns = [column for column in zip(*lines, strict=True) if any(column[1:])]
    widths = [max(map(len, column)) for column in columns]
    for number, line in enumerate(zip(*columns, strict=True)):
        yield f"| {' | '.join(map(str.ljust, line, widths))} |"
        if not number:
            yield f"|{'|'.join('-' * (width + 2) for width in widths)}|"


def _plain(text: str) -> str:
    """On one line, with a backslash before the last sign of whatever would be markup."""
    return _MARKUP.sub(lambda found: f"{found[0][:-1]}\\{found[0][-1]}", " ".join(text.split()))
