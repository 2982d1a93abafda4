"""The scores as tables to read in a terminal, or to paste into a README."""

import re
from collections.abc import Iterator

from cascade._report.results import Report, Row, describe, metrics_of


def markdown(report: Report) -> str:
    blocks = [f"# {_plain(report.title)}", _plain(report.about)]
    for table in report.tables:
        blocks.append(table.about and f"## {_plain(table.about)}")
        blocks += ("\n".join(_table(heading, rows)) for heading, rows in table.parts().items())
        for each in table.printouts:
            lines = (f"    {line}" for line in each.text.splitlines())
            blocks += f"{each.name}:", "\n".join(lines)
    return "\n\n".join(filter(None, blocks)) + "\n"


def _table(heading: str, rows: list[Row]) -> Iterator[str]:
    metrics = metrics_of(rows)
    lines = [[heading, "Test set", *metrics, "Against the baseline"]]
    for row in rows:
        scores = {e.title: f"{e.value:.2f} ({e.low:.1f} to {e.high:.1f})" for e in row.scores}
        change = (
            "{} ({})".format(*describe(row.difference, row.scores[0])) if row.difference else ""
        )
        against = change and f"{change} vs {row.result.baseline}"
        lines.append(
            [row.result.name, row.result.test, *(scores.get(m, "") for m in metrics), against]
        )
    columns = [column for column in zip(*lines, strict=True) if any(column[1:])]
    widths = [max(map(len, column)) for column in columns]
    for number, line in enumerate(zip(*columns, strict=True)):
        yield f"| {' | '.join(map(str.ljust, line, widths))} |"
        if not number:
            yield f"|{'|'.join('-' * (width + 2) for width in widths)}|"


def _plain(text: str) -> str:
    return re.sub(r"([\\`*\[\]<>|&])", r"\\\1", " ".join(text.split()))
