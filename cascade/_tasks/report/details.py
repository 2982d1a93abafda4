"""One system on the page: what it is made of, what it cost, and its worst sentences."""

from collections.abc import Callable, Iterator, Mapping

from cascade._tasks.report.markup import Html, table, tag
from cascade._tasks.report.results import Result, signed
from cascade._tasks.report.sentences import Alignment, Run, Sentence

_SHARE_ROWS = 8


def details(result: Result, is_open: bool) -> Html:
    first = result.scores[0]
    score = tag("span.score", f"{first.language}: {first.title} {first.value:.2f}")
    return tag(
        "details.system",
        tag("summary", tag("b", result.name), tag("span.about", result.about), score),
        tag(
            "details.more",
            tag("summary", "Components, weights and steps"),
            tag("div.facts", _components(result), _weights(result), _costs(result)),
        ),
        # A link to something inside a closed element opens it.
        tag("h3", "Worst sentences", id=f"system-{result.name}"),
        _legend() if result.worst else tag("p.note", "No sentence has an error."),
        (_sentence(each, result.mean_shares) for each in result.worst),
        **({"open": ""} if is_open else {}),
    )


def _numbers(headings: list[str], rows: Mapping[str, list[str]]) -> Html:
    return table(
        "small",
        [tag("th", headings[0]), *(tag("th.number", each) for each in headings[1:])],
        (
            [tag("td", name), *(tag("td.number", each) for each in row)]
            for name, row in rows.items()
        ),
    )


def _components(result: Result) -> Html:
    rows = {name: [f"{size.states:,}", f"{size.arcs:,}"] for name, size in result.sizes.items()}
    return _numbers(["Component", "States", "Arcs"], rows)


def _weights(result: Result) -> Html:
    columns = [result.weights] if result.start is None else [result.start, result.weights]
    rows = {
        name: [f"{each[name]:.3f}".replace("-", "−") if name in each else "" for each in columns]
        for name in result.weights
    }
    return _numbers(
        ["Feature", *(["Weight"] if result.start is None else ["Start", "Tuned"])], rows
    )


def _costs(result: Result) -> Html:
    rows = {c.step: [f"{c.cpu_seconds:,.1f}", f"{c.peak_megabytes:,.0f}"] for c in result.costs}
    return _numbers(["Step", "CPU s", "Peak MB"], rows)


def _legend() -> Html:
    return tag(
        "p.note",
        "By word errors against the closest reference: ",
        tag("mark.substitute", "substituted"),
        " ",
        tag("mark.insert", "inserted"),
        " ",
        tag("mark.delete", "missing"),
        ". A bar is a feature times its weight, and a tick is its mean over the test set.",
    )


def _sentence(sentence: Sentence, means: Mapping[str, float]) -> Html:
    name = f"Line {sentence.id}" if sentence.id.isdecimal() else sentence.id
    counts = f"word errors: {sentence.errors} in {sentence.length}"
    heading = tag("h4", name, tag("span", counts))
    lines = [
        _line("source", sentence.source) if sentence.source else None,
        _line("failed", tag("span.worse", sentence.failure)) if sentence.failure else None,
        *(_lines(each) for each in sentence.alignments),
    ]
    return tag("article", tag("div", heading, tag("dl", lines)), _shares(sentence.shares, means))


def _line(label: str, *content: str, kind: str = "") -> list[Html]:
    return [tag(f"dt{kind}", label), tag(f"dd{kind}", content, dir="auto")]


def _lines(alignment: Alignment) -> Iterator[Html]:
    def marked(side: Callable[[Run], str]) -> Iterator[str]:
        for run in alignment.runs:
            if words := side(run):
                yield words if run.edit == "equal" else tag(f"mark.{run.edit}", words)
                yield " "

    yield from _line(alignment.language, *marked(lambda run: run.output), kind=".output")
    if any(run.edit != "equal" for run in alignment.runs):
        yield from _line("reference", *marked(lambda run: run.reference))


def _shares(shares: Mapping[str, float], means: Mapping[str, float]) -> Html | None:
    names = sorted(filter(shares.__getitem__, shares), key=lambda name: -abs(shares[name]))
    if not names:
        return None
    shown = _SHARE_ROWS if len(names) <= _SHARE_ROWS else _SHARE_ROWS - 1
    rows = {name: (shares[name], means[name]) for name in names[:shown]}
    if rest := names[shown:]:
        rows[f"{len(rest)} more"] = sum(map(shares.__getitem__, rest)), sum(means[n] for n in rest)
    values = [0, *(value for pair in rows.values() for value in pair)]
    low, width = min(values), (max(values) - min(values)) / 100

    def cells(name: str, share: float, mean: float) -> Html:
        bar = f"left:{(min(share, 0) - low) / width:.1f}%;width:{abs(share) / width:.1f}%"
        tick = tag("u", style=f"left:{(mean - low) / width:.1f}%")
        track = tag("div.share", tag("i.gain" if share < 0 else "i", style=bar), tick)
        return tag("tr", tag("td", name), tag("td", track), tag("td.number", signed(share, 1)))

    cost = tag("td.number", signed(sum(shares.values()), 1))
    total = tag("tr.total", tag("td", "cost"), tag("td"), cost)
    return tag("table.shares", (cells(name, *pair) for name, pair in rows.items()), total)
