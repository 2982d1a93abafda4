"""The page: scores, tuning, sweeps, and then each system. It has no script and fetches nothing."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from cascade._tasks.report.details import details
from cascade._tasks.report.markup import Content, Html, table, tag
from cascade._tasks.report.plots import sweep_plot, tuning_plot
from cascade._tasks.report.results import (
    SIGNIFICANT,
    Curve,
    Estimate,
    Outcome,
    Report,
    Result,
    Row,
    Table,
    metrics_of,
    signed,
)
from cascade._tasks.scoring.bootstrap import RESAMPLES


def page(report: Report) -> str:
    sections = {
        "Scores": list(_scores(report)),
        "Tuning": list(_tuning([each for each in report.results if each.curves])),
        "Sweeps": [_sweep(each) for each in report.results if each.sweep],
        "Systems": [details(each, each is report.results[0]) for each in report.results],
    }
    shown = {title: content for title, content in sections.items() if content}
    head = tag(
        "head",
        tag("meta", charset="utf-8"),
        tag("meta", name="viewport", content="width=device-width, initial-scale=1"),
        tag("title", report.title),
        tag("style", Html(Path(__file__).with_name("style.css").read_text(encoding="utf-8"))),
    )
    links = tag("nav", (tag("a", title, href=f"#{title.lower()}") for title in shown))
    body = tag(
        "body",
        tag("header", tag("h1", report.title), tag("p.lead", report.about), links),
        (tag("section", tag("h2", k), content, id=k.lower()) for k, content in shown.items()),
    )
    return f"<!DOCTYPE html>\n{tag('html', head, body, lang='en')}\n"


def _scores(report: Report) -> Iterator[Html]:
    scores = (score for each in report.results for score in each.scores)
    signatures = list(dict.fromkeys(map(_signature, scores)))
    for each in report.tables:
        yield from _table(each, signatures)
    yield tag(
        "p.note",
        f"Under each score is its 95% interval, from {RESAMPLES:,} bootstrap samples of the test "
        f"set. A difference from a baseline is paired, and in colour if p is under {SIGNIFICANT}. "
        "Scores compare only on the same set and with the same signature:",
    )
    yield tag("ol.note", (tag("li", tag("code", each)) for each in signatures))
    sets = {each.test: each for each in report.results}
    rows = (
        [tag("td", name), tag("td.number", f"{each.size:,}"), tag("td", each.test_about)]
        for name, each in sets.items()
    )
    yield table("small", [tag("th", "Test set"), tag("th.number", "Inputs"), tag("th")], rows)


def _signature(score: Estimate) -> str:
    return f"{score.title} {score.signature}"


def _table(shown: Table, signatures: Sequence[str]) -> Iterator[Html]:
    if shown.about:
        yield tag("h3", shown.about)
    for heading, rows in shown.parts().items():
        metrics, is_compared = metrics_of(rows), any(row.change for row in rows)
        leading = [each for row in rows for each in row.scores if each.title == metrics[0]]
        span = min(each.low for each in leading), max(each.high for each in leading)
        scale = span if len(leading) > 1 and span[0] < span[1] else None
        headings = [
            tag("th.system", heading),
            tag("th.set", "Test set"),
            tag("th.range"),
            *(tag("th.number.score", each) for each in metrics),
            tag("th.change", "Against the baseline" * is_compared),
        ]
        yield table("scores", headings, (_row(row, metrics, scale, signatures) for row in rows))
    for each in shown.printouts:
        yield tag("figure", tag("figcaption", each.name), tag("pre", each.text))


def _row(
    row: Row, metrics: Sequence[str], span: tuple[float, float] | None, signatures: Sequence[str]
) -> Iterator[Html]:
    result, scores = row.result, {each.title: each for each in row.scores}
    link = tag("a", result.name, href=f"#system-{result.name}")
    yield tag("td", link, tag("small", result.about))
    failed = tag("small.worse", f"{result.failed} failed") if result.failed else None
    yield tag("td", result.test, tag("small", result.input), failed)
    yield tag(
        "td.range", _range(scores[metrics[0]], span) if span and metrics[0] in scores else None
    )
    for score in map(scores.get, metrics):
        yield tag("td.number", _estimate(score, signatures) if score else None)
    if not (change := row.change):
        yield tag("td")
        return
    kind = ("b.better" if change.is_better else "b.worse") if change.is_significant else "b"
    against = f" {row.scores[0].title} vs {result.baseline}"
    yield tag("td.change", tag(kind, change.value), against, tag("small", change.spread))


def _estimate(score: Estimate, signatures: Sequence[str]) -> Content:
    signature = _signature(score)
    mark = tag("sup", str(signatures.index(signature) + 1), title=signature)
    return (
        tag("b", f"{score.value:.2f}"),
        mark,
        tag("small", f"{score.low:.1f} to {score.high:.1f}"),
    )


def _range(score: Estimate, span: tuple[float, float]) -> Html:
    """The interval as a bar, on a scale that the table's rows share."""

    def place(value: float) -> float:
        return 100 * (value - span[0]) / (span[1] - span[0])

    bar = f"left:{place(score.low):.1f}%;right:{100 - place(score.high):.1f}%"
    return tag("div.track", tag("i", style=bar), tag("u", style=f"left:{place(score.value):.1f}%"))


def _tuning(results: Sequence[Result]) -> Iterator[Html]:
    if rows := [
        _outcome(r, each, each.outcome) for r in results for each in r.curves if each.outcome
    ]:
        headings = "On the tuning set", "Length ratio", "Step taken", "Expected on new text"
        yield table("small", [tag("th", "System"), *(tag("th.number", h) for h in headings)], rows)
        yield tag(
            "p.note",
            "The tuning set flatters the weights that were fitted to it. The change to expect, "
            "with its 95% interval for a text of the same kind and size, is from folds that the "
            "optimiser did not see. They also decide how much of the step is taken.",
        )
    if results:
        yield tag("p.note", "Scores on the tuning set. A ring marks the best weights.")
        figures = (tag("figure", tag("figcaption", r.name), tuning_plot(r.curves)) for r in results)
        yield tag("div.grid", figures)


def _outcome(result: Result, curve: Curve, outcome: Outcome) -> Iterator[Html]:
    yield tag("td", result.name, tag("small", curve.language))
    yield tag("td.number", f"{curve.metric} {curve.ys[0]:.2f} → {outcome.score:.2f}")
    yield tag("td.number", f"{outcome.start_ratio:.3f} → {outcome.ratio:.3f}")
    yield tag("td.number", f"{outcome.share:.0%}")
    if not (held := outcome.held_out):
        yield tag("td")
        return
    untaken = f", had it taken {held.share:.0%}" * (held.share != outcome.share)
    interval = tag("small", f"{signed(held.low)} to {signed(held.high)}{untaken}")
    yield tag("td.number", tag("b", signed(held.change)), interval)


def _sweep(result: Result) -> Html:
    headings = "LM weight", "Beam", "WER", "BLEU", "Real-time factor"
    rows = (
        [
            tag("td", "matched" if each.matched else "whole"),
            *(tag("td.number", f"{value:g}") for value in (each.lm_weight, each.beam)),
            *(tag("td.number", f"{value:.2f}") for value in (each.wer, each.bleu)),
            tag("td.number", f"{each.real_time_factor:.4f}"),
        ]
        for each in result.sweep
    )
    points = table(
        "small", [tag("th", "Vocabulary"), *(tag("th.number", h) for h in headings)], rows
    )
    return tag(
        "figure",
        tag("figcaption", result.name),
        sweep_plot(result.sweep),
        tag("details", tag("summary", "The points"), points),
    )
