"""Figure 6 of Dymetman et al. on Multi30k, the default model, and a check on real speech.

usage: results_dictation.py multi30k MULTI30K_FOLDER [TEST_SET [SENTENCES [ISOLATED]]]
       results_dictation.py asterisk ASTERISK_FOLDER

French is the source and English is spoken. Multi30k's speech is synthetic: Debian's flite reads
the first sentences of the test set, and the first of those again word by word. Asterisk's is real;
every fifth prompt is tested, and no prompt with the same words is trained on.
"""

import subprocess
import sys
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import cycle
from pathlib import Path
from tempfile import TemporaryDirectory

import jiwer
import numpy as np
import soundfile

import cascade
from cascade import Audio, Cascade, Dictation
from cascade._acoustic.scorer import Recording, Scorer, Utterance
from cascade._dictation.classes import ClassModel
from cascade._dictation.triclass import Smoothing, TriClass
from cascade._fst.corpus import Corpus
from cascade._lm.classes import word_classes
from cascade._model.dictation import DictationDecoder
from cascade._model.parts import Steering
from cascade._model.recognizer import Recognizer
from cascade._text.prose import spoken_words
from tools.measuring import lines_by_id, print_table, timed
from tools.results_joint import VOICES, prose, speak

OTHER_SMOOTHINGS: tuple[Smoothing, ...] = "maximum", "e-testing"
WRONG = 7  # a wrong source is the one this many lines further on
RESAMPLES = 2000


class Remembering:
    """Scores a recording once for all the systems that hear it in turn."""

    def __init__(self, scorer: Scorer) -> None:
        self._scorer, self._id = scorer, ""
        self.frame_rate, self.save = scorer.frame_rate, scorer.save

    def utterances(self, recording: Recording) -> Iterator[Utterance]:
        if recording.id != self._id:
            self._id = recording.id
            self._found = [(u.first_frame, list(u)) for u in self._scorer.utterances(recording)]
        return (Utterance(first, iter(chunks)) for first, chunks in self._found)


class Tally:
    """Each sentence's errors and correct words, without case and punctuation."""

    def __init__(self) -> None:
        self.errors: list[int] = []
        self.correct = self.words = 0
        self.seconds = 0.0

    def add(self, found: str, reference: str) -> None:
        wanted, got = (" ".join(spoken_words(prose(each))) for each in (reference, found))
        edits = jiwer.process_words(wanted, got)
        self.errors.append(edits.substitutions + edits.deletions + edits.insertions)
        self.correct += edits.hits
        self.words += len(wanted.split())

    def cells(self, base: "Tally") -> list[object]:
        """Errors, WER, and the change in errors with its 95% interval by the paired bootstrap."""
        size, own, other = len(self.errors), np.array(self.errors), np.array(base.errors)
        drawn = np.random.default_rng(0).integers(size, size=(RESAMPLES, size))
        changes = own[drawn].sum(axis=1) / np.maximum(other[drawn].sum(axis=1), 1) - 1
        low, high = np.percentile(changes, [2.5, 97.5])
        change = f"{own.sum() / other.sum() - 1:+.1%} ({low:+.0%} to {high:+.0%})"
        return [int(own.sum()), 100 * own.sum() / self.words, "" if self is base else change]


Systems = dict[str, tuple[Cascade, Sequence[str] | None]]
"""A model and its sources, or None for a plain recogniser."""


def recognize(systems: Systems, audio: Sequence[Audio], spoken: Sequence[str]) -> dict[str, Tally]:
    speech = next(iter(systems.values()))[0]._parts.speech
    assert speech
    scorer, models = Remembering(speech.model), {}
    for model, _ in systems.values():
        parts = model._parts
        assert parts.speech
        models[model] = Cascade._of(replace(parts, speech=replace(parts.speech, model=scorer)))
    for model in models.values():
        model.decode(audio[0])  # prepares the graphs
    tallies = {name: Tally() for name in systems}
    for i, recording in enumerate(audio):
        scorer.utterances(recording)
        for name, (model, sources) in systems.items():
            input = recording if sources is None else Dictation(sources[i], recording)
            found, seconds = timed(partial(models[model].decode, input))
            tallies[name].add(found.text, spoken[i])
            tallies[name].seconds += seconds
    return tallies


def recognize_isolated(
    systems: Systems, audio: Sequence[Audio], spoken: Sequence[str]
) -> dict[str, Tally]:
    """The lists of words do not depend on the language model, so they are made once."""
    tallies = {name: Tally() for name in systems}
    first = next(iter(systems.values()))[0]._decoder
    for i, recording in enumerate(audio):
        lists = first.heard(Dictation("", recording, isolated=True), None)
        for name, (model, sources) in systems.items():
            assert sources and isinstance(model._decoder, DictationDecoder)
            tallies[name].add(model._decoder.given(sources[i]).best(lists, None).text, spoken[i])
    return tallies


def speak_isolated(lines: Sequence[str], folder: Path) -> Iterator[Audio]:
    """Each word is synthesised alone, with flite's own silence before and after it."""
    for number, (line, voice) in enumerate(zip(lines, cycle(VOICES))):
        pieces = []
        for word in prose(line).replace("/", " ").split():
            path = folder / f"{voice}-{word}.wav"
            if spoken_words(word):
                if not path.exists():
                    subprocess.run(["flite", "-voice", voice, "-t", word, "-o", path], check=True)
                pieces.append(soundfile.read(path)[0])
        yield Audio.from_samples(np.concatenate(pieces), 16000, id=f"isolated-{number}")


def perplexities(
    pure: ClassModel, model: TriClass, sources: Sequence[str], targets: Sequence[str]
) -> list[float]:
    """Without and with the source. As in the paper, only sentences of known words count."""
    numbers = {word: number for number, word in enumerate(model.words)}
    costs, tokens, table = np.zeros(2), 0, np.zeros_like(pure.lexical)
    for source, target in zip(sources, targets, strict=True):
        if all(word in numbers for word in target.split()):
            words = [numbers[word] for word in target.split()]
            tokens += len(words) + 1
            for column, given in enumerate([[], source.split()]):
                table[model.lexicon.words, model.lexicon.classes] = model.emissions(given)
                costs[column] += pure.cost(table[words])
    return list(np.exp(costs / tokens))


def building_times(model: Cascade, sources: Sequence[str]) -> list[float]:
    """Milliseconds for the translation's n-grams, and for all until the search can start."""
    decoder = model._decoder
    assert isinstance(decoder, DictationDecoder)

    def build(source: str) -> None:
        recognizer = decoder.given(source)._hearing()
        assert isinstance(recognizer, Recognizer)
        with recognizer.frames._searches.borrow():
            pass

    build(sources[0])
    whole = [timed(partial(build, each))[1] for each in sources]
    translating = [timed(partial(decoder.expected, each.split()))[1] for each in sources]
    return [1000 * float(each) for each in (np.mean(translating), np.mean(whole), max(whole))]


def with_and_without(default: Cascade, trigram: Cascade, sources: Sequence[str]) -> Systems:
    """The trigram is searched with the default's beam."""
    parts, speech = trigram._parts, default._parts.speech
    assert speech and parts.speech
    wide = Cascade._of(replace(parts, speech=replace(parts.speech, beam=speech.beam)))
    return {
        "word trigram": (wide, None),
        "default, no source": (default, [""] * len(sources)),
        "default": (default, sources),
        "default, wrong source": (default, [*sources[WRONG:], *sources[:WRONG]]),
    }


def print_continuous(tallies: dict[str, Tally]) -> None:
    base, alone = tallies["word trigram"], tallies["default, no source"]
    print(f"{len(base.errors)} recordings, {base.words} words")
    print_table(
        ["Model", "Errors", "WER", "Against the trigram", "Against no source", "Search, ms"],
        (
            [name, *each.cells(base), each.cells(alone)[-1], 1000 * each.seconds / len(base.errors)]
            for name, each in tallies.items()
        ),
    )


def multi30k(
    multi30k: str, test_set: str = "test_2016_flickr", size: str = "200", isolated: str = "60"
) -> None:
    french, english, sources, spoken = (
        Path(multi30k, f"data/task1/tok/{part}.lc.norm.tok.{language}")
        .read_text(encoding="utf-8")
        .splitlines()
        for part in ("train", test_set)
        for language in ("fr", "en")
    )
    train = partial(cascade.train_dictation, french, {"en": english}, tokenized=True)
    default, triclass = train(), train(method="interpolation")
    print_table(
        ["Model", "Translation, ms", "In all, ms", "Longest, ms"],
        [
            ["tri-class", *building_times(triclass, sources[: int(size)])],
            ["default", *building_times(default, sources[: int(size)])],
        ],
    )

    # The other kinds of smoothing share the classes and the graphs.
    source, target = (Corpus.of(map(str.split, each)) for each in (french, english))
    classes = word_classes(target, 15)
    pure = ClassModel.train(target, classes[:, None] == np.unique(classes), 1)
    assert triclass._parts.dictation
    interpolated = triclass._parts.dictation.predictor
    assert isinstance(interpolated, TriClass)
    paper: Systems = {
        "pure class model": (triclass, [""] * len(sources)),
        f"interpolated ({interpolated.constant})": (triclass, sources),
    }
    for smoothing in OTHER_SMOOTHINGS:
        other = TriClass.train(source, target, pure.tag(target), pure.lexical, smoothing)
        model = Cascade._of(replace(triclass._parts, dictation=Steering(other)))
        paper[f"{smoothing} ({other.constant})"] = model, sources
    print_table(["Pure", "Interpolated"], [perplexities(pure, interpolated, sources, spoken)])

    with TemporaryDirectory() as scratch:
        audio = speak(spoken[: int(size)], Path(scratch))
        trigram = cascade.train_asr(text=english, tokenized=True)
        tallies = recognize(with_and_without(default, trigram, sources) | paper, audio, spoken)
        print_continuous(tallies)
        base = tallies["pure class model"]
        print_figure_6({name: tallies[name] for name in paper}, base)
        words = list(speak_isolated(spoken[: int(isolated)], Path(scratch)))
        tallies = recognize_isolated(paper | {"default": (default, sources)}, words, spoken)
        print_figure_6(tallies, tallies["pure class model"])


def print_figure_6(tallies: dict[str, Tally], base: Tally) -> None:
    print_table(
        ["Model", f"Words correct of {base.words}", "%", "Errors", "WER", "Change"],
        (
            [name, each.correct, 100 * each.correct / each.words, *each.cells(base)]
            for name, each in tallies.items()
        ),
    )


def asterisk(asterisk: str) -> None:
    folder = Path(asterisk)
    english, french = lines_by_id(folder / "text"), lines_by_id(folder / "text.raw.fr")
    names = (folder / "ids.common5").read_text(encoding="utf-8").split()
    test = names[4::5]
    spoken, sources = [english[name] for name in test], [french[name] for name in test]
    rest = [name for name in names if english[name] not in spoken]
    text = [english[name] for name in rest]
    known = {word for line in text for word in line.split()}
    unknown = sum(word not in known for line in spoken for word in line.split())
    print(f"{len(rest)} prompts to train on, which lack {unknown} of the tested words")
    train = partial(
        cascade.train_dictation, [french[name] for name in rest], {"en": text}, source_language="fr"
    )
    triclass = train(method="interpolation")
    systems = with_and_without(train(), cascade.train_asr(text=text), sources)
    systems |= {
        "pure class model": (triclass, [""] * len(test)),
        "interpolated": (triclass, sources),
    }
    audio = [Audio(folder / "audio" / f"{name}.flac") for name in test]
    print_continuous(recognize(systems, audio, spoken))


if __name__ == "__main__":
    if sys.argv[1:2] == ["multi30k"]:
        multi30k(*sys.argv[2:])
    elif sys.argv[1:2] == ["asterisk"]:
        asterisk(*sys.argv[2:])
    else:
        sys.exit(__doc__)
