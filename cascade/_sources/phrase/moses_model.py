"""What a `moses.ini` says of a model. Whatever would change its scores is read, or else refused."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from cascade._io.errors import DataError, FileError
from cascade._io.files import StrPath, reporting
from cascade._io.progress import log
from cascade._sources.phrase.moses_ini import Feature, Line, Section, parse_features, read_sections
from cascade._sources.phrase.moses_old_ini import is_old, modernized

_TABLE, _UNKNOWN = "PhraseDictionaryMemory", "UnknownWordPenalty"
_LMS = "KENLM", "SRILM", "IRSTLM"
_ORIENTATIONS = "LexicalReordering"

# The arguments that each feature may have. A value is the only one that is supported.
_ANY_FEATURE: dict[str, str | None] = {
    **dict.fromkeys(["tuneable", "tuneable-components", "filterable", "verbosity"]),
    "num-features": "1",
}
_FEATURES: dict[str, dict[str, str | None]] = {
    _TABLE: {
        **dict.fromkeys(["path", "num-features", "table-limit", "cache-size"]),
        **dict.fromkeys(["input-factor", "output-factor"], "0"),
    },
    **{
        kind: {
            **dict.fromkeys(["path", "order", "lazyken", "load"]),
            **dict.fromkeys(["factor", "oov-feature"], "0"),
        }
        for kind in _LMS
    },
    _UNKNOWN: {},
    "WordPenalty": {},
    "PhrasePenalty": {},
    "InputFeature": {"num-input-features": "1", "real-word-count": "0"},
    "Distortion": {},
    _ORIENTATIONS: {
        **dict.fromkeys(["path", "type"]),
        **dict.fromkeys(["input-factor", "output-factor"], "0"),
        "num-features": "6",
    },
}
# Word-based and phrase-based tables differ only in how they were counted.
_ORIENTATION_TYPE = re.compile(r"((wbe|phrase)-)?msd-bidirectional-fe(-allff)?")

_MODEL_SETTINGS = (
    "feature",
    "weight",
    "max-phrase-length",
    "distortion-limit",
    "stack",
    "factor-delimiter",  # a word has one factor, whatever is in it
    "cube-pruning-pop-limit",
)
_SUPPORTED_VALUES = {
    "input-factors": ("0",),
    "output-factors": ("0",),
    "inputtype": ("0", "2"),
    "mapping": ("0 T 0", "T 0"),
    "search-algorithm": ("0", "1"),
}
# Any of these would change the best translation. A file may list one that is off.
_SWITCHES = (
    "always-create-direct-transopt",
    "consensus-decoding",
    "drop-unknown",
    "early-distortion-cost",
    "lminimum-bayes-risk",
    "lmodel-oov-feature",
    "mark-unknown",
    "minimum-bayes-risk",
    "monotone-at-punctuation",
    "phrase-drop-allowed",
)
# How hard Moses searches, and what it prints. None changes the score of a translation.
_SEARCH_SETTINGS = (
    "beam-threshold",
    "cube-pruning-deterministic-search",
    "cube-pruning-diversity",
    "cube-pruning-lazy-scoring",
    "description",
    "disable-discarding",
    "early-discarding-threshold",
    "max-partial-trans-opt",
    "max-trans-opt-per-coverage",
    "minlexr-memory",
    "minphr-memory",
    "n-best-factor",
    "n-best-list",
    "no-cache",
    "print-alignment-info",
    "report-segmentation",
    "stack-diversity",
    "threads",
    "translation-option-threshold",
    "v",
    "verbose",
)

_MOST_SCORES = 1000
_DEFAULT_TABLE_LIMIT = 20
_DEFAULT_PHRASE_LENGTH = 20


@dataclass(frozen=True)
class LanguageModel:
    path: Path
    weight: float
    order: int | None  # to which it is cut


@dataclass(frozen=True)
class OrientationTable:
    path: Path
    weights: tuple[float, ...]


@dataclass(frozen=True, kw_only=True)
class MosesModel:
    """A penalty that the file lacks has weight 0. A table limit of 0 is none."""

    table: Path
    table_weights: tuple[float, ...]
    table_limit: int
    max_phrase_length: int
    lms: tuple[LanguageModel, ...]
    distortion_limit: int | None  # None for no limit
    distortion: float
    orientations: OrientationTable | None
    word_penalty: float
    phrase_penalty: float
    unknown_word_penalty: float
    lattice_weight: float | None  # None for a model of text
    stack: int | None  # None where the file leaves it to Moses
    pop_limit: int | None  # the same, or if there is no cube pruning

    @classmethod
    def read(cls, ini: StrPath, encoding: str | None) -> Self:
        sections = read_sections(ini, encoding)
        sections = modernized(sections) if is_old(sections) else sections
        if "feature" not in sections or "weight" not in sections:
            raise DataError(f"{ini} lacks [feature] or [weight]; give a phrase model's moses.ini")
        features = parse_features(sections["feature"].lines, sections["weight"].lines)
        for feature in features:
            _check_feature(feature)
        _check_settings(sections, ini)
        table, folder = _only_table(features, ini), Path(ini).parent
        limit = table.arguments.get("table-limit", str(_DEFAULT_TABLE_LIMIT))
        is_cube = "search-algorithm" in sections and sections["search-algorithm"].value == "1"
        return cls(
            table=_path(table, folder),
            table_weights=_weights(table),
            table_limit=_whole(limit, "table-limit", table.line, least=0),
            max_phrase_length=_setting(sections, "max-phrase-length") or _DEFAULT_PHRASE_LENGTH,
            lms=tuple(_language_model(each, folder) for each in features if each.kind in _LMS),
            distortion_limit=_distortion_limit(sections.get("distortion-limit")),
            distortion=_total_weight(features, "Distortion"),
            orientations=_orientations(features, folder),
            word_penalty=_total_weight(features, "WordPenalty"),
            phrase_penalty=_total_weight(features, "PhrasePenalty"),
            unknown_word_penalty=_total_weight(features, _UNKNOWN),
            lattice_weight=_total_weight(features, "InputFeature")
            if "inputtype" in sections and sections["inputtype"].value == "2"
            else None,
            stack=_setting(sections, "stack", least=0) or None,
            pop_limit=_setting(sections, "cube-pruning-pop-limit", least=0) if is_cube else None,
        )


def _check_feature(feature: Feature) -> None:
    if feature.kind not in _FEATURES:
        raise feature.line.error(
            f"the feature {feature.kind} is not supported; use only {', '.join(_FEATURES)}"
        )
    supported = _ANY_FEATURE | _FEATURES[feature.kind]
    for key, value in feature.arguments.items():
        if key not in supported or supported[key] not in (None, "0" if _is_off(value) else value):
            fix = f"it must be {supported[key]}" if key in supported else "remove it"
            raise feature.line.error(f"{key}={value} of {feature.kind} is not supported; {fix}")
    tuned = (feature.arguments.get(key, "") for key in ("tuneable", "tuneable-components"))
    if feature.kind != _UNKNOWN and any(map(_is_off, ",".join(tuned).split(","))):
        log.info(f"{feature.line.place}: to keep {feature.name} from tuning, use `tune --freeze`")


def _is_off(value: str) -> bool:
    return value.lower() in ("0", "false", "no", "n")


def _check_settings(sections: Mapping[str, Section], ini: StrPath) -> None:
    for name, section in sections.items():
        if name in _SUPPORTED_VALUES and section.value not in ("", *_SUPPORTED_VALUES[name]):
            raise section.heading.error(
                f"[{name}] {section.value} is not supported; "
                f"it must be {' or '.join(_SUPPORTED_VALUES[name])}"
            )
        is_known = name in (*_MODEL_SETTINGS, *_SUPPORTED_VALUES, *_SEARCH_SETTINGS)
        if not (is_known or (name in _SWITCHES and _is_off(section.value))):
            raise section.heading.error(f"the setting [{name}] is not supported; remove it")
    if unused := [f"[{name}]" for name in sections if name in _SEARCH_SETTINGS]:
        log.info(
            f"{ini}: not using {', '.join(unused)}; decoding has its own --beam, --jobs and --nbest"
        )


def _only_table(features: Sequence[Feature], ini: StrPath) -> Feature:
    tables = [each for each in features if each.kind == _TABLE]
    if len(tables) != 1:
        raise DataError(f"{ini} has {len(tables)} {_TABLE} features; exactly one is supported")
    return tables[0]


def _setting(sections: Mapping[str, Section], name: str, least: int = 1) -> int | None:
    if not ((section := sections.get(name)) and section.lines):
        return None
    return _whole(section.value, f"[{name}]", section.heading, least)


def _distortion_limit(section: Section | None) -> int | None:
    if section is None or re.fullmatch(r"(-[1-9]\d*)?", section.value):
        return None
    return _whole(section.value, "[distortion-limit]", section.heading, least=0)


def _language_model(feature: Feature, folder: Path) -> LanguageModel:
    """KenLM takes the order of the file, whatever the line says."""
    given = feature.arguments.get("order") if feature.kind != "KENLM" else None
    order = _whole(given, "order", feature.line) if given else None
    return LanguageModel(_path(feature, folder), _weights(feature)[0], order)


def _orientations(features: Sequence[Feature], folder: Path) -> OrientationTable | None:
    found = [each for each in features if each.kind == _ORIENTATIONS]
    if len(found) > 1:
        raise found[1].line.error(f"a second {_ORIENTATIONS} is not supported; remove it")
    for feature in found:
        if not _ORIENTATION_TYPE.fullmatch(kind := feature.arguments.get("type", "")):
            raise feature.line.error(
                f"type={kind} of {_ORIENTATIONS} is not supported; "
                "it must be wbe-msd-bidirectional-fe-allff"
            )
        return OrientationTable(_path(feature, folder), _weights(feature))
    return None


def _weights(feature: Feature) -> tuple[float, ...]:
    weights = feature.weights or ((1.0,) if feature.kind == _UNKNOWN else ())
    if not weights:
        raise feature.line.error(f"{feature.name} has no weights; add them under [weight]")
    if len(weights) > _MOST_SCORES:
        raise feature.line.error(
            f"{feature.name} has {len(weights)} weights; use at most {_MOST_SCORES}"
        )
    usual = {_TABLE: len(weights), _ORIENTATIONS: 6}.get(feature.kind, 1)
    count = feature.arguments.get("num-features", str(usual))
    if _whole(count, "num-features", feature.line) != len(weights):
        raise feature.line.error(
            f"{feature.name} needs {count} weights but has {len(weights)}; mend its [weight] line"
        )
    return weights


def _total_weight(features: Sequence[Feature], kind: str) -> float:
    return sum(_weights(each)[0] for each in features if each.kind == kind)


def _whole(text: str, name: str, line: Line, least: int = 1) -> int:
    if not (text.isdecimal() and len(text) < 19 and int(text) >= least):
        raise line.error(f"{name} is {text!r}; give a whole number, {least} or more")
    return int(text)


def _path(feature: Feature, folder: Path) -> Path:
    """From the ini's folder or, as in Moses, from the current one, with or without .gz."""
    if not (name := feature.arguments.get("path")):
        raise feature.line.error(f"{feature.name} has no file; add path=FILE")
    with reporting(folder / name, "read"):
        for path in folder / name, folder / f"{name}.gz", Path(name), Path(f"{name}.gz"):
            if path.exists():
                return path
    raise FileError(f"{feature.line.place}: there is no file {folder / name}; mend its path=")
