"""One model for three languages, beside a model for each."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path

from cascade._io.text import read_lines
from cascade._tasks.recipes.synthesis import speak
from tools.bench.corpora import TEST, bleu, captions
from tools.bench.network import NETWORK
from tools.bench.results import Comparison, Measurement, Result
from tools.bench.running import CASCADE, Run, Setup, beyond_loading, fed, run

_LANGUAGES = "de", "fr", "cs"
_RECORDINGS, _COSTLY = 300, 50
_NETWORK = "--acoustic", NETWORK
_PEER = "Three mono-target models"


def measure(setup: Setup) -> Iterator[Result]:
    every, *monos = (_trained(setup, "joint", each) for each in (_LANGUAGES, *zip(_LANGUAGES)))
    sentences, side = read_lines(captions(setup, TEST, "en")), partial(_together, setup, TEST)

    def text(model: Path) -> Run:
        return fed(*CASCADE, "translate", model, lines=sentences)

    ours, theirs = setup.in_turn(partial(side, text, [every]), partial(side, text, monos))
    yield Comparison("Text", _PEER, ours, theirs)

    raw = read_lines(setup.data / f"multi30k/data/task1/raw/{TEST}.en.gz")[:_RECORDINGS]
    (folder := setup.work / "speech").mkdir()
    audio = speak(raw, False, folder, setup.work, 1)

    def speech(*options: object, audio: Sequence[Path] = audio) -> Callable[[Path], Run]:
        def heard(model: Path) -> Run:
            command = *CASCADE, "translate", model, *options
            return beyond_loading(run(*command, *audio), run(*command, audio[0]))

        return heard

    ours, theirs = side(speech(), [every]), side(speech(), monos)
    yield Comparison("Speech", _PEER, ours, theirs)
    single = _trained(setup, "joint", _LANGUAGES, "--single-search")
    yield Comparison("Speech, `--single-search`", _PEER, side(speech(), [single]), theirs)

    first, *others = phrases = [_trained(setup, "phrase", each) for each in zip(_LANGUAGES)]
    source, peer = captions(setup, "train", "en"), "The three in turn"
    for name, acoustic, count in ("Speech", (), _RECORDINGS), ("A network", _NETWORK, _COSTLY):
        asr = setup.work / "asr"
        run(*CASCADE, "train", "asr", "--tokenized", "--text", source, *acoustic, "-o", asr)
        ours = side(speech(*others, "--asr", asr, audio=audio[:count]), [first])
        theirs = side(speech("--asr", asr, audio=audio[:count]), phrases)
        yield Comparison(f"{name}, phrase models as branches", peer, ours, theirs)


def _trained(setup: Setup, kind: str, languages: Sequence[str], *options: str) -> Path:
    model = setup.work / "-".join([kind, *languages, *options])
    targets = [f"--target={each}={captions(setup, 'train', each)}" for each in languages]
    source = "--source", captions(setup, "train", "en")
    run(*CASCADE, "train", kind, "--tokenized", *source, *targets, *options, "-o", model)
    return model


def _together(
    setup: Setup, part: str, decoded: Callable[[Path], Run], models: Sequence[Path]
) -> Measurement:
    """The models' times are added, and so is their memory."""
    runs = [decoded(model) for model in models]
    rows = zip(*(each.lines for each in runs), strict=True)
    columns = zip(*("\t".join(row).split("\t") for row in rows), strict=True)
    scores = [
        bleu(lines, read_lines(captions(setup, part, language))[: len(lines)])
        for language, lines in zip(_LANGUAGES, columns, strict=True)
    ]
    seconds, megabytes = sum(r.cpu_seconds for r in runs), sum(r.megabytes for r in runs)
    return Measurement(seconds, megabytes, f"BLEU {', '.join(f'{each:.1f}' for each in scores)}")
