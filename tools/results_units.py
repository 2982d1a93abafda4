"""Tables 1 and 2 of Peñagarikano and Bordel: lexical units against words.

usage: results_units.py an4 AN4_FOLDER
       results_units.py multi30k MULTI30K_TOKENISED_FOLDER DEV_FOLDER TEST_SENTENCES

DEV_FOLDER holds `audio/` and a Kaldi `text`. Debian's flite makes the synthetic speech: Multi30k's
test set, and an4's development set, which is every tenth training transcript. With no test
sentences only the development results are printed.
"""

import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import product
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from cascade import Audio, Cascade
from cascade._acoustic import AcousticModel
from cascade._acoustic.scorer import Costs, Recording, Utterance
from cascade._formats.files import StrPath
from cascade._metrics.error_rates import ErrorRate
from cascade._model.parts import Parts
from cascade._model.text_policy import TextPolicy
from cascade._text.prose import spoken_words
from cascade._training.asr import TEXT_BEAM, Voice, source_lm, words_of
from cascade._training.units import UnitGraphs
from cascade._units.learning import learn_units
from cascade._units.macronemes import Macronemes, obtain_macronemes
from cascade._units.text import PhoneText, unit_phones
from tools.measuring import lines_by_id, print_table, timed
from tools.results_joint import prose, speak

WORDS, MACRONEMES, LATTICE = "Words", "Units, macronemes", "Units, lattice"
# Each default comes first, and wins a tie.
ACOUSTIC_WEIGHTS = 0.135, 0.12, 0.15, 0.105, 0.17, 0.09, 0.075
WORD_WEIGHTS = 0.5, 0.0, 1.0, -0.5, 1.5
UNIT_LM_SHARES = 0.5, 0.25, 0.75, 0.0, 1.0
RESAMPLES = 10_000


@dataclass(frozen=True)
class Speech:
    recordings: list[Audio]
    references: list[str]


@dataclass(frozen=True)
class Tuned:
    setting: str
    errors: int  # on the development set
    model: Cascade


class Remembering:
    """Scores a recording once for all the systems."""

    def __init__(self, model: AcousticModel) -> None:
        self.model, self.frame_rate = model, model.frame_rate
        self.scores: dict[Recording, list[tuple[int, list[Costs]]]] = {}

    def utterances(self, recording: Recording) -> Iterator[Utterance]:
        if recording not in self.scores:
            found = self.model.utterances(recording)
            self.scores[recording] = [(each.first_frame, list(each)) for each in found]
        return (Utterance(first, iter(chunks)) for first, chunks in self.scores[recording])

    def save(self, folder: StrPath) -> None:
        self.model.save(folder)

    def serving(self, parts: Parts) -> Cascade:
        assert parts.speech
        return Cascade._of(replace(parts, speech=replace(parts.speech, model=self)))


def errors(hypotheses: Sequence[str], reference: str) -> list[int]:
    return [row[0] for row in ErrorRate("wer", True).statistics(hypotheses, [reference])]


def candidates(
    voice: Voice, text: PhoneText, macronemes: Macronemes, orders: Sequence[int]
) -> Iterator[tuple[str, str, Parts]]:
    """What `train_asr` builds for each order, without repeating the work that they share."""
    lines, cuts = list(map(" ".join, text.sentences)), learn_units(text)
    speech, _ = voice.speech(text.dictionary)
    for order in orders:
        grammar, words = source_lm(lines, None, order, "kneser-ney", True, None)
        setting = f"{len(words_of(words)):,} words, {order}-gram"
        yield WORDS, setting, Parts((grammar,), TextPolicy(), TEXT_BEAM, speech)
        graphs = UnitGraphs(text, cuts, voice.union.models[0], order, "kneser-ney")
        front = voice.with_lexicon(graphs.lexicon, 0)
        setting = f"{len(graphs.units):,} units, {order}-gram"
        yield MACRONEMES, setting, graphs.by_macronemes(front, macronemes, TextPolicy())
        yield LATTICE, setting, graphs.by_lattice(front, TextPolicy())


def tune(model: Cascade, setting: str, dev: Speech) -> Tuned:
    """The weights with the fewest errors in the 100-best lists."""
    lists = []
    for recording, reference in zip(dev.recordings, dev.references, strict=True):
        paths = model.lattice(recording).nbest(100)
        features = np.array([[path.features[name] for name in model.weights] for path in paths])
        lists.append((features, errors([path.text for path in paths], reference)))

    def total(changed: dict[str, float]) -> int:
        weights = np.array(list((model.weights | changed).values()))
        return sum(counts[int(np.argmin(features @ weights))] for features, counts in lists)

    mixed = {"unit_lm", "source_lm"} <= set(model.weights)
    shares = [{"unit_lm": s, "source_lm": 1 - s} for s in UNIT_LM_SHARES] if mixed else [{}]
    grid = product(shares, ACOUSTIC_WEIGHTS, WORD_WEIGHTS)
    best = min(({"acoustic": a, "word_count": w, **share} for share, a, w in grid), key=total)
    weights = ", ".join(f"{name} {value:g}" for name, value in best.items())
    return Tuned(f"{setting}; {weights}", total(best), model.with_weights(best))


def against(counts: np.ndarray, baseline: np.ndarray) -> str:
    """The change in errors, its paired bootstrap interval, and p from a sign-flip test."""
    random, gaps = np.random.default_rng(0), counts - baseline
    drawn = random.integers(len(gaps), size=(RESAMPLES, len(gaps)))
    low, high = np.percentile(100 * gaps[drawn].sum(1) / baseline[drawn].sum(1), [2.5, 97.5])
    flipped = random.choice([-1, 1], drawn.shape) @ gaps
    p = (1 + np.sum(abs(flipped) >= abs(gaps.sum()))) / (1 + RESAMPLES)
    return f"{100 * gaps.sum() / baseline.sum():+.1f}% ({low:+.1f} to {high:+.1f}), p = {p:.2g}"


def arcs(model: Cascade, *names: str) -> int:
    return sum(each.num_arcs for each in model if each.name in names)


def report(models: dict[str, Cascade], scorer: Remembering, voice: Voice, test: Speech) -> None:
    counts: dict[str, list[int]] = {name: [] for name in models}
    seconds = dict.fromkeys(models, 0.0)
    parts = models[MACRONEMES]._parts
    assert parts.speech
    *front, unit_lm = parts.speech.components
    speech = replace(parts.speech, components=tuple(front), units=None)
    bare = Cascade._of(replace(parts, components=(unit_lm,), speech=speech))
    for model in models.values():
        model._decoder.prepare(test.recordings[0], None)
    wrong_phones = 0
    said = voice.transcribe([line.split() for line in test.references])
    for recording, reference in zip(test.recordings, test.references, strict=True):
        scorer.scores.clear()
        heard = [p for unit in bare.decode(recording).text.split(" ") for p in unit_phones(unit)]
        wrong_phones += heard != [p for w in reference.split() for p in said.transcriptions[w]]
        for name, model in models.items():
            found, spent = timed(partial(model.decode, recording))
            counts[name] += errors([found.text], reference)
            seconds[name] += spent
    size, words = len(test.references), len(said.words)
    print(f"{size} test sentences, {words} words")
    print(f"Units alone: {100 * wrong_phones / size:.1f}% of the phone strings are wrong\n")
    print_table(
        ["System", "WER", "SER", "Errors against words", "L arcs", "G arcs", "Arcs to words", "ms"],
        (
            [
                name,
                f"{100 * sum(counts[name]) / words:.2f}",
                100 * np.count_nonzero(counts[name]) / size,
                "" if name == WORDS else against(np.array(counts[name]), np.array(counts[WORDS])),
                arcs(model, "lexicon"),
                arcs(model, "source_lm" if name == WORDS else "unit_lm"),
                arcs(model, "spelling", "inverse_lexicon", "source_lm") * (name == LATTICE),
                round(1000 * seconds[name] / size),
            ]
            for name, model in models.items()
        ),
    )


def compare(
    train: list[str], lexicon: Path | None, orders: Sequence[int], dev: Speech, test: Speech
) -> None:
    voice = Voice.read(None, lexicon, None, 1)
    text = voice.transcribe([spoken_words(line) for line in train])
    scorer = Remembering(voice.union.models[0])
    obtained = obtain_macronemes(text)
    trained = Macronemes.train(text, obtained)
    print_table(
        ["Obtained macronemes", "Trained macronemes", "Trained contexts"],
        [[len(obtained), len(trained.contexts), sum(map(len, trained.contexts.values()))]],
    )
    best: dict[str, Tuned] = {}
    rows, words = [], sum(len(line.split()) for line in dev.references)
    for name, setting, parts in candidates(voice, text, trained, orders):
        tuned = tune(scorer.serving(parts), setting, dev)
        rows.append([name, tuned.setting, f"{100 * tuned.errors / words:.2f}"])
        best[name] = min(best.get(name, tuned), tuned, key=lambda each: each.errors)
    print_table(["System", "Setting", "Development WER"], rows)
    if test.recordings:
        print(*(f"{name}: {each.setting}" for name, each in best.items()), sep="\n")
        report({name: each.model for name, each in best.items()}, scorer, voice, test)


def recorded(text: Path, audio: Path, suffix: str) -> Speech:
    references, paths = lines_by_id(text), {path.stem: path for path in audio.rglob(f"*{suffix}")}
    return Speech([Audio(paths[name]) for name in references], list(references.values()))


def an4(scratch: Path, folder: str, tested: str = "130") -> None:
    lines = Path(folder, "etc/an4_train.transcription").read_text(encoding="utf-8").splitlines()
    said = [line.lower().split()[1:-2] for line in lines]
    held_out = said[::10]
    del said[::10]
    # A capital and a full stop make flite say a letter's name.
    spelled = [" ".join(w if w[1:] else f"{w.upper()}." for w in each) for each in held_out]
    dev = Speech(speak(spelled, scratch), list(map(" ".join, held_out)))
    test = recorded(Path(folder, "text"), Path(folder, "wav"), ".wav")
    test = Speech(test.recordings[: int(tested)], test.references[: int(tested)])
    compare(list(map(" ".join, said)), Path(folder, "etc/an4.dic"), (3, 4), dev, test)


def multi30k(scratch: Path, folder: str, dev_folder: str, tested: str) -> None:
    train, test = (
        Path(folder, f"{name}.lc.norm.tok.en").read_text(encoding="utf-8").splitlines()
        for name in ("train", "test_2016_flickr")
    )
    test = test[: int(tested)]
    dev = recorded(Path(dev_folder, "text"), Path(dev_folder, "audio"), ".flac")
    references = [" ".join(spoken_words(prose(line))) for line in test]
    compare(list(map(prose, train)), None, (3,), dev, Speech(speak(test, scratch), references))


if __name__ == "__main__":
    with TemporaryDirectory() as temporary:
        if sys.argv[1:2] not in (["an4"], ["multi30k"]):
            sys.exit(__doc__)
        if sys.argv[1] == "an4":
            an4(Path(temporary), *sys.argv[2:])
        else:
            multi30k(Path(temporary), *sys.argv[2:])
