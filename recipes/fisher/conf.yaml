title: "Fisher: translating a recogniser's lattices"
about: >
  Real Spanish telephone speech into English, from the lattices of Post et al. (2013). The text is
  lower-cased and has no punctuation.

corpus:
  url: https://raw.githubusercontent.com/joshua-decoder/fisher-callhome-corpus/92dbd0e53a54b70bcbef3ea101c8658645cc4080
  checksums: SHA256SUMS
languages: [es, en]

default: [monotone]

sets:
  train: {prepare: [prepare.py, callhome]}
  dev: {prepare: [prepare.py, fisher_dev], first: 1000}
  test: {prepare: [prepare.py, fisher_dev2], about: "fisher_dev2, with four references."}

models:
  default: &phrase {kind: phrase, tokenized: true}
  classes: {<<: *phrase, order: 3, reordering: none}
  monotone: {<<: *phrase, order: 3, reordering: none, classes: 0}
  hmm: &hmm {kind: hmm, tokenized: true}
  single-best: {<<: *hmm, averaging: single-best}
  forward-backward: {<<: *hmm, averaging: forward-backward}

systems:
  1best: &1best {model: monotone, tune: dev, metrics: bleu, about: The recogniser's best sentence}
  lattice: &lattice {<<: *1best, input: lattices, baseline: 1best, about: Its whole lattice}
  confusion: {<<: *lattice, coupling: confusion, about: Its confusion network}
  nbest: {<<: *lattice, coupling: nbest, about: Its 100 best sentences}
  oracle: {<<: *1best, source: oracle, baseline: 1best, about: Its path with the fewest errors}
  hmm-1best: {<<: *1best, model: hmm}
  hmm-lattice: &averaged {<<: *lattice, model: hmm, baseline: hmm-1best}
  single-best: {<<: *averaged, model: single-best, about: Local averaging}
  forward-backward: {<<: *averaged, model: forward-backward, about: Local averaging}
  classes-1best: {<<: *1best, model: classes}
  classes-lattice: {<<: *lattice, model: classes, baseline: classes-1best}
  default-1best: {<<: *1best, model: default}
  default-lattice: {<<: *lattice, model: default, baseline: default-1best}

comparisons:
  monotone:
    about: Monotone phrases with a trigram
    systems: [1best, confusion, lattice]
  paths:
    about: The same model on whole paths
    systems: [nbest, oracle]
  ney:
    about: Ney's word-based models
    systems: [hmm-1best, hmm-lattice, single-best, forward-backward]
  larger:
    about: Phrase models with word classes, and with all the defaults
    systems: [classes-1best, classes-lattice, default-1best, default-lattice]
