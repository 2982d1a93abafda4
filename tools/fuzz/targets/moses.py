"""Moses' files: moses.ini, phrase and reordering tables, n-best lists and Pharaoh links."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

import cascade
from tools.fuzz.target import Files, Uses
from tools.fuzz.targets.decoding import SENTENCES, released, searches
from tools.fuzz.targets.ngrams import ARPA

_INI = b"""[input-factors]
0
[mapping]
0 T 0
[distortion-limit]
%d
[max-phrase-length]
5
[stack]
50
[search-algorithm]
1
[cube-pruning-pop-limit]
100

[feature]
UnknownWordPenalty
WordPenalty
PhrasePenalty # a comment
Distortion
PhraseDictionaryMemory name=TM num-features=2 path=table table-limit=2 input-factor=0
LexicalReordering num-features=6 type=msd-bidirectional-fe path=orientations
KENLM name=LM factor=0 path=lm order=3

[weight]
UnknownWordPenalty0= 1
WordPenalty0= -0.5
PhrasePenalty0= 0.2
Distortion0= 0.3
TM= 0.2 0.3
LexicalReordering0= 0.3 0.1 0.2 0.3 0.2 0.1
LM= 0.5
"""
_TABLE = b"""Ab ||| ba ||| 0.5 0.4 ||| 0-0 ||| 2 4 1
Ab ||| Ab cab ||| 0.25 1e-05 ||| 0-0 0-1 ||| 1 4 1
Ab ||| &#124; ||| 0.1 0.1
Ab ba ||| cab ||| 0.2 0.3 ||| 1-0 ||| ||| {{Key value}}
ba cab ||| ba ba ||| 0.9 0.7
ca ||| Ab ||| 1 1
"""
_ORIENTATIONS = b"""Ab ||| ba ||| 0.2 0.7 0.1 0.3 0.3 0.4
Ab ba ||| cab ||| 0.6 0.2 0.2 0.1 0.8 0.1
ca ||| Ab ||| 0.5 0.25 0.25 0.2 0.2 0.6
"""
_NAMED = b"""0 ||| x y x y ||| swap= -1.5 grammar= -7 ||| -6.5
0 ||| y y x x ||| swap= -1 grammar= -8.5 ||| -6.25 ||| 0-0 1-1
1 ||| y x y y ||| swap= -3 grammar= -2 ||| -7
1 ||| x ||| swap= -0.5 grammar= -4 ||| -3
"""
_UNNAMED = b"0 ||| x y x y ||| -1.5 -7\n0 ||| y ||| -1 -8.5\n1 ||| y x y y ||| -3 -2\n"


def samples(_: Path) -> Iterator[Files]:
    for limit in 0, 3:
        yield {
            "moses.ini": _INI % limit,
            "table": _TABLE,
            "orientations": _ORIENTATIONS,
            "lm": ARPA,
        }


def uses(folder: Path) -> Uses:
    model = cascade.import_moses(folder / "moses.ini")
    yield from searches(model, SENTENCES)
    yield partial(cascade.write_phrase_table, model, folder / "written")


def nbest_samples(_: Path) -> list[Files]:
    return [{"nbest": _NAMED}, {"nbest": _UNNAMED}]


def nbest_uses(folder: Path) -> Uses:
    tuned = cascade.tune_on_nbest(released("custom"), folder / "nbest", ["x y x y", "y x y y"])
    yield partial(tuned.decode, SENTENCES[0])


def pharaoh_samples(_: Path) -> list[Files]:
    return [{"links": b"0-0 1-2 2-1\n0-1 2-0 2-1\n"}]


def pharaoh_uses(folder: Path) -> Uses:
    text, links = {"de": ["es so da", "ja es"]}, {"de": folder / "links"}
    for train in (
        partial(cascade.train_phrase, classes=0),
        partial(cascade.train_joint, speech=False),
        partial(cascade.train_hmm),
    ):
        model = train(SENTENCES, text, alignments=links, order=2, tokenized=True)
        yield partial(model.decode, SENTENCES[0])
