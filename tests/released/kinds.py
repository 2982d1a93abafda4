"""A tiny model of each kind, from made-up text and a made-up acoustic model.

Each release keeps what its own code saves, with the answers that it gives:

    PYTHONPATH=tests python tests/released/kinds.py tests/released/COMMIT [JOBS]

Keep only the folders that differ from an earlier release's, and never write one again.
"""

import json
import math
import struct
import sys
import tempfile
from pathlib import Path
from unittest import mock

import made_up_networks
import numpy as np
import pynini
from pynini.lib import byte

import cascade
from cascade._engine.fst import packed
from cascade.semirings import TupleFst

SOURCE = ["Ab cab.", "Ab ba cab.", "Ba ca.", "Ca ab ba.", "Cab ca ab.", "Ba cab Bac.", "Bb ca."]
GERMAN = ["Es Tür.", "Es Tür so.", "So da.", "Da es so.", "Tür da es ja.", "So Tür Bak.", "Da es."]
FRENCH = ["Il été.", "Il va été.", "Va là.", "Là il va.", "Été là.", "Va été Bac.", "Il y là."]
LEXICON = ["ab A B", "ba B A", "ca C A", "cab C A B", "bac B A C", "bb B B"]
SENTENCES = ["Ab ba cab.", "Ca Bac xyz ab."]
TOKENS = ["<blank>", "|", "a", "b", "c"]
PHONES = ["+NSN+", "A", "B", "C", "SIL"]

MOSES = {
    "moses.ini": """[distortion-limit]
3
[feature]
UnknownWordPenalty
WordPenalty
PhrasePenalty
Distortion
PhraseDictionaryMemory name=TM num-features=2 path=table
LexicalReordering name=LR num-features=6 type=wbe-msd-bidirectional-fe-allff path=orientations
KENLM name=LM path=lm.arpa order=2
[weight]
LM= 0.5
WordPenalty0= -0.7
PhrasePenalty0= 0.2
Distortion0= 0.03
TM= 0.3 0.1
LR= 0.1 0.2 0.3 0.15 0.25 0.05
UnknownWordPenalty0= 1
""",
    "table": "Ab ||| Es ||| 0.5 0.4\nAb ba ||| so Es ||| 0.2 0.3\nba ||| so ||| 0.9 0.7\n",
    "orientations": "Ab ||| Es ||| 0.2 0.7 0.1 0.3 0.3 0.4\nba ||| so ||| .1 .5 .4 .1 .8 .1\n",
}
KALDI = {
    "words.txt": "<eps> 0\nab 1\nba 2\n",
    "cmvn.ark": "global [\n 4 10\n 9 0 ]\n",
    "final.mdl": """<TransitionModel> <Topology> <TopologyEntry> <ForPhones> 1 2 </ForPhones>
<State> 0 <PdfClass> 0 <Transition> 0 0.5 <Transition> 1 0.5 </State> <State> 1 </State>
</TopologyEntry> </Topology> <Triples> 2 1 0 0 2 0 1 </Triples>
<LogProbs> [ 0 -0.7 -0.7 -0.7 -0.7 ] </LogProbs> </TransitionModel> <DIMENSION> 3 <NUMPDFS> 2
<DiagGMM> <WEIGHTS> [ 1 ] <MEANS_INVVARS> [ 1 0 2 ] <INV_VARS> [ 1 2 3 ] </DiagGMM>
<DiagGMM> <WEIGHTS> [ 1 ] <MEANS_INVVARS> [ -2 1 0 ] <INV_VARS> [ 2 1 2 ] </DiagGMM>
""",
}


def acoustic_model(folder, seed):
    """Each phone prefers one of five Gaussians. There is one triphone."""
    rng, rows = np.random.RandomState(seed), [f"{phone} - - -" for phone in PHONES] + ["A C B i"]
    mdef = "0.3\n5 n_base\n1 n_tri\n24 n_state_map\n18 n_tied_state\n15 n_tied_ci_state\n"
    mdef += "1 n_tied_tmat\n" + "".join(
        f"{row} {'n/a' if row[0] in 'ABC' else 'filler'} 0 {3 * k} {3 * k + 1} {3 * k + 2} N\n"
        for k, row in enumerate(rows)
    )
    write(folder, {"feat.params": "", "mdef": mdef})
    for name, sizes, values in [
        ("means", [1, 1, 5, 39], rng.normal(0, 1, (5, 39))),
        ("variances", [1, 1, 5, 39], rng.uniform(3, 4, (5, 39))),
        ("mixture_weights", [18, 1, 5], np.eye(5)[[0, 1, 2, 3, 4, 1]].repeat(3, axis=0) + 0.01),
        ("transition_matrices", [1, 3, 4], np.eye(3, 4) + np.eye(3, 4, 1)),
    ]:
        head = struct.pack(f"<{len(sizes) + 2}i", 0x11223344, *sizes, values.size)
        numbers = values.astype("<f4").tobytes()
        (folder / name).write_bytes(b"s3\nversion 1.0\nendhdr\n" + head + numbers)
    return folder


def write(folder, texts):
    folder.mkdir()
    for name, text in texts.items():
        (folder / name).write_text(text, encoding="utf-8")
    return folder


def loops(*arcs):
    """One state, with an arc for each input, output and cost."""
    fst, symbols = pynini.accep(""), pynini.SymbolTable()
    symbols.add_symbol("<eps>")
    for *pair, cost in arcs:
        fst.add_arc(0, pynini.Arc(*map(symbols.add_symbol, pair), cost, 0))
    return fst.set_input_symbols(symbols).set_output_symbols(symbols)


def train_all(scratch, jobs):
    first, second = (acoustic_model(scratch / f"voice {seed}", seed) for seed in (1, 2))
    voice, small = {"acoustic": first, "lexicon": LEXICON}, {"order": 2, "jobs": jobs}
    de, both = {"de": GERMAN}, {"de": GERMAN, "fr": FRENCH}
    spoken = {"source_language": "de", **voice, **small}
    units = {"text": SOURCE, "units": 8, **voice, **small}
    moses, kaldi = write(scratch / "moses", MOSES), write(scratch / "kaldi", KALDI)
    cascade.train_lm(GERMAN, moses / "lm.arpa", order=2, tokenized=True)
    hclg = loops(("1", "<eps>", 0.1), ("3", "<eps>", 0.2))
    for ilabel, olabel in (2, 1), (4, 2):
        hclg.add_arc(0, pynini.Arc(ilabel, olabel, -0.25 * olabel, 0))
    hclg.set_input_symbols(None).set_output_symbols(None).write(kaldi / "HCLG.fst")
    swap = loops(("Ab", "x", 0.5), ("Ab", "y", 1), ("ba", "y", 0.25), ("<unk>", "<unk>", 3))
    grammar = cascade.Component.from_lm("grammar", moses / "lm.arpa", 0.5)

    models = {
        "recognizer": cascade.train_asr(text=SOURCE, **voice, **small),
        "union": cascade.train_asr(text=SOURCE, acoustic=[first, second], lexicon=LEXICON, **small),
        "units-by-lattice": cascade.train_asr(**units),
        "units-by-macronemes": cascade.train_asr(words_by="macronemes", **units),
        "ctc": cascade.train_ctc(TOKENS, text=SOURCE, order=2),
        "kaldi": cascade.import_kaldi(
            kaldi / "HCLG.fst", kaldi / "final.mdl", kaldi / "words.txt", cmvn=kaldi / "cmvn.ark"
        ),
        "joint": cascade.train_joint(SOURCE, de, **voice, **small),
        "joint-with-branches": cascade.train_joint(SOURCE, both, speech=False, **small),
        "phrase": cascade.train_phrase(SOURCE, de, classes=3, **small),
        "moses": cascade.import_moses(moses / "moses.ini", language="de"),
        "ney": cascade.train_hmm(SOURCE, de, averaging="forward-backward", **small),
        "dictation": cascade.train_dictation(GERMAN, {"en": SOURCE}, **spoken),
        "dictation-triclass": cascade.train_dictation(
            GERMAN, {"en": SOURCE}, method="interpolation", classes=2, **spoken
        ),
        "custom": cascade.Cascade([cascade.Component("swap", swap, 2), grammar], language="xx"),
    }
    models["coupled"] = models["recognizer"] @ models["ney"]
    if hasattr(cascade, "edit"):
        models["glossary"] = cascade.edit(models["phrase"], glossary={"de": {"ba cab": "Hof"}})
    french = cascade.train_hmm(SOURCE, {"fr": FRENCH}, **small)
    back = cascade.train_joint(GERMAN, {"en": SOURCE}, speech=False, source_language="de", **small)
    network = made_up_networks.transformers_folder(scratch / "network")
    rule = pynini.cdrewrite(pynini.cross("x", "kß"), "", "", pynini.closure(byte.BYTE))
    return models | {
        "joint-with-recognizer": cascade.train_joint(SOURCE, both, **voice, **small),
        "fan-out": models["recognizer"] @ cascade.fan_out([models["phrase"], french]),
        "pivot": models["phrase"] @ back,
        "rescored": models["custom"].rescore("length", lengths).with_weights({"length": -2}),
        "bytes": models["custom"].insert(cascade.Component("rule", rule), after="grammar"),
        "packed": models["phrase"],
        "network": cascade.train_asr(text=SOURCE, acoustic=network, order=2),
        "ctc-grammar": cascade.train_ctc(TOKENS, grammar=["ab ba", "ca $NAME"]),
    }


def lengths(text, texts):
    return [len(each.replace("y", "")) for each in texts]


def inputs(kind, model):
    rng = np.random.RandomState(0)
    if kind.startswith(("ctc", "kaldi")):
        return [cascade.Frames(rng.normal(0, 3, (30, 1 if kind == "kaldi" else 5)))]
    tones = np.sin(np.repeat(rng.uniform(0.1, 2.5, (2, 8)), 1600, axis=1).cumsum(axis=1))
    sounds = 0.3 * tones + rng.normal(0, 0.003, tones.shape)
    recordings = [cascade.Audio.from_samples(each, 16000) for each in sounds]
    if kind.startswith("dictation"):
        return [cascade.Dictation("Es Tür so.", each) for each in recordings]
    return recordings * model.takes_audio + SENTENCES * bool(model.languages)


def answers(kind, model):
    """Of exact searches, which no better pruning may change."""
    model = model.rescore("length", lengths) if kind == "rescored" else model
    found = (model.decode(each, beam=math.inf) for each in inputs(kind, model))
    written = ["ab ba cab ca bac ab"] if kind in ("network", "joint-with-recognizer") else []
    return [{"written": cascade.written_form(model, each)} for each in written] + [
        {"source": each.source, **each.translations, "cost": each.cost, **each.features}
        for each in found
    ]


def tuple_answers(fst):
    return [{"output": " ".join(each.output), **each.features} for each in fst.nbest(3)]


def save_all(folder, jobs):
    with tempfile.TemporaryDirectory() as scratch:
        models = train_all(Path(scratch), jobs)
        for kind, model in models.items():
            with mock.patch.object(packed, "LARGE", 0 if kind == "packed" else packed.LARGE):
                model.save(folder / kind)
    found = {kind: answers(kind, cascade.load(folder / kind)) for kind in models}
    one = TupleFst.from_pynini("first", loops(("a", "b", 0.5), ("c", "b", 0.75)), 2)
    one.compose(TupleFst.from_pynini("second", loops(("b", "é", 1)))).write(folder / "tuples.fst")
    found["tuples.fst"] = tuple_answers(TupleFst.read(folder / "tuples.fst"))
    lines = (f" {json.dumps(kind)}: {json.dumps(found[kind])}" for kind in found)
    (folder / "answers.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    save_all(Path(sys.argv[1]), int(sys.argv[2]) if sys.argv[2:] else 1)
