"""The `moses.ini` of releases before 2.1, which has a section for each kind of file and weight."""

from collections.abc import Iterator

from cascade._sources.phrase.moses_ini import Line, Section

_LM_KINDS = {"0": "SRILM", "1": "IRSTLM", "8": "KENLM", "9": "KENLM"}


def is_old(sections: dict[str, Section]) -> bool:
    return "ttable-file" in sections and "feature" not in sections


def modernized(old: dict[str, Section]) -> dict[str, Section]:
    """The same model with [feature] and [weight]. Each line keeps its place, for messages."""
    sections, heading = dict(old), old["ttable-file"].heading

    def taken(name: str) -> list[Line]:
        return sections.pop(name).lines if name in sections else []

    def values(name: str) -> list[Line]:
        return [Line(line.place, word) for line in taken(name) for word in line.text.split()]

    unused = {kind: values(f"weight-{kind}") for kind in "tlwdiu"}
    features: list[Line] = []
    weights: list[Line] = []

    def add(line: Line, feature: str, kind: str, count: str = "1") -> None:
        if not count[:9].isdecimal() or not 0 < int(count[:9]) <= len(unused[kind]):
            raise line.error(f"this needs {count} more weights under [weight-{kind}]")
        own = [unused[kind].pop(0) for _ in range(int(count))]
        name = f"{feature.split()[0]}{len(features)}"
        features.append(Line(line.place, f"{feature} name={name} num-features={count}"))
        weights.append(Line(own[0].place, f"{name}= {' '.join(each.text for each in own)}"))

    limit = "".join(f" table-limit={each.text}" for each in values("ttable-limit")[:1])
    for line, (kind, read, written, count, path) in _fields(taken("ttable-file"), 5, "0"):
        if kind != "0":
            raise line.error(
                f"a table of type {kind} is not supported; give the text table, type 0"
            )
        factors = f"input-factor={read} output-factor={written}"
        add(line, f"PhraseDictionaryMemory {factors} path={path}{limit}", "t", count)
    for line, (kind, factor, order, path) in _fields(taken("lmodel-file"), 4):
        if kind not in _LM_KINDS:
            raise line.error(f"a language model of type {kind} is not supported; give ARPA, type 8")
        add(line, f"{_LM_KINDS[kind]} factor={factor} order={order} path={path}", "l")
    unused["u"] = unused["u"] or [Line(heading.place, "1")]
    penalties = {
        "d": "Distortion",
        "w": "WordPenalty",
        "i": "InputFeature",
        "u": "UnknownWordPenalty",
    }
    for kind, feature in penalties.items():
        if unused[kind]:
            add(unused[kind][0], feature, kind)
    for line, (factors, kind, count, path) in _fields(taken("distortion-file"), 4):
        read, _, written = factors.partition("-")
        factors = f"input-factor={read} output-factor={written}"
        add(line, f"LexicalReordering {factors} type={kind} path={path}", "d", count)
    for kind, rest in unused.items():
        if rest:
            raise rest[0].error(
                f"[weight-{kind}] has {len(rest)} more weights than there are scores"
            )
    return sections | {"feature": Section(heading, features), "weight": Section(heading, weights)}


def _fields(lines: list[Line], count: int, first: str = "") -> Iterator[tuple[Line, list[str]]]:
    """The earliest files lack the `first` field."""
    for line in lines:
        fields = line.text.split()
        fields = [first, *fields] if first and len(fields) == count - 1 else fields
        if len(fields) != count:
            raise line.error(f"expected {count} fields, of which the last is a path with no spaces")
        yield line, fields
