"""Language models: ARPA files and Sphinx's binary tries."""

import gzip
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import pocketsphinx

import cascade
from tools.fuzz.target import Files, Uses
from tools.fuzz.targets.decoding import SENTENCES, frames, searches

ARPA = b"""\\data\\
ngram 1=6
ngram 2=4
ngram 3=2

\\1-grams:
-1.1\t</s>
-99\t<s>\t-0.4
-1.9\t<unk>
-0.6\tAb\t-0.3
-0.7\tba\t-0.2
-0.9\tcab

\\2-grams:
-0.2\t<s> Ab\t-0.1
-0.3\tAb ba\t-0.25
-0.5\tba cab
-0.4\tcab </s>

\\3-grams:
-0.1\t<s> Ab ba
-0.15\tAb ba cab

\\end\\
"""
_UNIGRAMS = b"\\data\\\nngram 1=4\n\n\\1-grams:\n-99 <s>\n-1 </s>\n-0.5 ba\n-2 <unk>\n\n\\end\\\n"


def arpa_samples(scratch: Path) -> Iterator[Files]:
    cascade.train_lm([*SENTENCES, "ba ba ca Ab"], scratch / "lm", order=4, tokenized=True)
    for data in ARPA, gzip.compress(ARPA, mtime=0), _UNIGRAMS, (scratch / "lm").read_bytes():
        yield {"lm": data}


def sphinx_samples(scratch: Path) -> Iterator[Files]:
    for text in ARPA, _UNIGRAMS:
        (scratch / "arpa").write_bytes(text)
        model = pocketsphinx.NGramModel.readfile(str(scratch / "arpa"))
        model.write(str(scratch / "bin"), model.str_to_type("bin"))
        yield {"lm": (scratch / "bin").read_bytes()}


def uses(folder: Path) -> Uses:
    lm = folder / "lm"
    yield from searches(cascade.Cascade([cascade.Component.from_lm("lm", lm)]), SENTENCES)
    yield partial(cascade.perplexity, lm, SENTENCES, tokenized=True)
    yield from searches(cascade.train_ctc(["<blank>", "|", "a", "b", "c"], lm=lm), [frames(5)])
