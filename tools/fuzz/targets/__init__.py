"""A target for each parser. Their samples are made up, and they call only the public interface."""

from functools import partial

from tools.fuzz.target import Target
from tools.fuzz.targets import audio, kaldi, lattices, models, moses, ngrams, sphinx

TARGETS = {
    "arpa": Target(ngrams.arpa_samples, ("lm",), ngrams.uses),
    "sphinx-lm": Target(ngrams.sphinx_samples, ("lm",), ngrams.uses),
    "plf": Target(lattices.plf_samples, ("*",), partial(lattices.uses, "plf")),
    "slf": Target(lattices.slf_samples, ("*",), partial(lattices.uses, "slf")),
    "kaldi-lattice": Target(lattices.kaldi_text_samples, ("*",), partial(lattices.uses, "kaldi")),
    "kaldi-binary": Target(
        lattices.kaldi_binary_samples, ("lattices",), partial(lattices.uses, "kaldi")
    ),
    "matrices": Target(kaldi.matrix_samples, ("*",), kaldi.matrix_uses),
    "kaldi-model": Target(kaldi.system_samples, ("final.mdl", "cmvn.ark", "utt2spk"), kaldi.uses),
    "kaldi-graph": Target(kaldi.system_samples, ("HCLG.fst", "words.txt"), kaldi.uses),
    "moses-ini": Target(moses.samples, ("moses.ini",), moses.uses),
    "moses-tables": Target(moses.samples, ("table", "orientations"), moses.uses),
    "nbest": Target(moses.nbest_samples, ("nbest",), moses.nbest_uses),
    "pharaoh": Target(moses.pharaoh_samples, ("links",), moses.pharaoh_uses),
    "audio": Target(audio.samples, ("*",), audio.uses),
    "sphinx-mdef": Target(sphinx.samples, ("voice/mdef",), sphinx.uses),
    "sphinx-parameters": Target(sphinx.samples, sphinx.PARAMETERS, sphinx.uses),
    "dictionary": Target(sphinx.samples, ("dictionary",), sphinx.uses),
    "text-graphs": Target(models.of_text, ("*.fst", "*.npy"), models.uses),
    "packed-graphs": Target(models.of_packed, ("*.graph", "*.symbols"), models.uses),
    "speech-graphs": Target(models.of_speech, ("*.fst", "*.npy"), models.uses),
    "cascade-yaml": Target(models.of_all_kinds, ("*.yaml",), models.uses),
    "model-tables": Target(models.with_tables, models.TABLES, models.uses),
    "tuple-fst": Target(models.tuple_samples, ("*",), models.tuple_uses),
}
