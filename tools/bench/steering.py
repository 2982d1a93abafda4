"""Hotwords on wav2vec2's scores, beside pyctcdecode; and a grammar of Asterisk's prompts."""

import json
import os
import random
import sys
import time
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import jiwer

import cascade
from tools.bench.results import Comparison, Fact, Measurement, Result
from tools.bench.running import run

_SETS = "dev", "hard-dev", "test"
_LONG_LIST = 2000
_PROMPTS = 100

Lists = Mapping[str, Sequence[str]]  # by utterance


def hotwords(corpus: Path, work: Path, repeats: int) -> Iterator[Result]:
    """`work` has the CTC topic's model and LM."""
    short = {name: _lists(corpus / name) for name in _SETS}
    others = cascade.read_lines(corpus / "distractors.txt")
    long = {name: _filled(lists, others) for name, lists in short.items()}
    programs = ["ours", *["pyctcdecode"] * bool(os.environ.get("CTC_PEERS"))]
    rounds = [[_measured(p, corpus, work, short, short) for p in programs] for _ in range(repeats)]
    for k, name in enumerate(_SETS):
        ours, *theirs = (
            sorted((each[k] for each in runs), key=lambda each: each.seconds)[(repeats - 1) // 2]
            for runs in zip(*rounds, strict=True)
        )
        yield Comparison(f"100 hotwords, `{name}`", "pyctcdecode", ours, next(iter(theirs), None))
    for what, given, counted in ("No hotwords", None, short), ("2,000 hotwords", long, long):
        found = zip(_SETS, _measured("ours", corpus, work, given, counted), strict=True)
        yield Fact(what, "; ".join(f"{each.quality} on `{name}`" for name, each in found))

    model, lists = cascade.load(work / "model"), [*long["test"].values()]
    model._stages.steered(["first"]).first.recognizer.prepare()
    start = time.process_time()
    for each in lists:
        model._stages.steered(each).first.recognizer.prepare()
    seconds = (time.process_time() - start) / len(lists)
    yield Fact("Preparing 2,000 hotwords", f"{1000 * seconds:.1f} ms")


def _lists(folder: Path) -> Lists:
    rows = (line.split("\t") for line in cascade.read_lines(folder / "hotwords.tsv"))
    return {key: listed.split() for key, _, listed in rows}


def _filled(lists: Lists, others: Sequence[str]) -> Lists:
    more = {key: random.Random(key).sample(others, _LONG_LIST) for key in lists}
    return {
        key: sorted([*dict.fromkeys([*own, *more[key]])][:_LONG_LIST]) for key, own in lists.items()
    }


def _measured(
    program: str,
    corpus: Path,
    work: Path,
    given: Mapping[str, Lists] | None,
    counted: Mapping[str, Lists],
) -> list[Measurement]:
    is_ours = program == "ours"
    runs = [(name, [None if is_ours else 100]) for name in _SETS]
    call = {"program": program, "corpus": str(corpus), "work": str(work), "runs": runs}
    python = sys.executable if is_ours else os.environ["CTC_PEERS"]
    done = run(python, "-m", "tools.bench.ctc_programs", input=json.dumps(call | {"lists": given}))
    return [
        Measurement(seconds, done.megabytes, _rates(_texts(corpus / name), lines, counted[name]))
        for name, (seconds, lines) in zip(_SETS, json.loads(done.lines[-1]), strict=True)
    ]


def _texts(folder: Path) -> dict[str, str]:
    pairs = (line.split(" ", 1) for line in cascade.read_lines(folder / "text"))
    return {key: text.lower() for key, text in pairs}


def _rates(said: Mapping[str, str], heard: Mapping[str, str], lists: Lists) -> str:
    """B-WER counts an error if the word that was said or inserted is listed (Le et al. 2021)."""
    words, errors = Counter[bool](), Counter[bool]()
    for key, text in said.items():
        found, is_listed = jiwer.process_words(text, heard[key]), set(lists[key]).__contains__
        words.update(map(is_listed, found.references[0]))
        for each in found.alignments[0]:
            if each.type == "insert":
                errors.update(
                    map(is_listed, found.hypotheses[0][each.hyp_start_idx : each.hyp_end_idx])
                )
            elif each.type != "equal":
                errors.update(
                    map(is_listed, found.references[0][each.ref_start_idx : each.ref_end_idx])
                )
    listed, other = (100 * errors[each] / words[each] for each in (True, False))
    return f"B-WER {listed:.2f}, U-WER {other:.2f}"


def grammars(data: Path) -> Iterator[Result]:
    for name, acoustic in ("Gaussian", None), ("wav2vec2", "facebook/wav2vec2-base-960h"):
        yield grammar(data, name, acoustic, cascade.Audio)


def grammar(data: Path, name: str, acoustic: Any, recording: Callable[[Path], Any]) -> Fact:
    """Another prompt with one of the grammar's texts is not counted."""
    prompts = _texts(data / "asterisk")
    books = data / ("librispeech-unseen" if acoustic else "librispeech") / "test"
    inside = dict([*prompts.items()][:_PROMPTS])
    others = [key for key, text in prompts.items() if text not in inside.values()]
    model = cascade.train_asr(acoustic=acoustic, grammar=[*inside.values()])

    def heard(folder: Path, key: str) -> str:
        return model.decode(recording(folder / "audio" / f"{key}.flac")).text

    def rejected(folder: Path, keys: Sequence[str]) -> str:
        return f"{sum(heard(folder, key) in ('<unk>', '') for key in keys)} of {len(keys)}"

    right = sum(heard(data / "asterisk", key) == text for key, text in inside.items())
    return Fact(
        f"A grammar of {len(inside)} prompts, {name}",
        f"{right} right; rejects {rejected(data / 'asterisk', others)} other prompts, "
        f"and {rejected(books, [*_texts(books)])} LibriSpeech utterances",
    )
