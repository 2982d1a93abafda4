title: "an4: lexical units against words"
about: >
  Spelled names, numbers and commands, recorded at Carnegie Mellon University. The test speech is
  real. The weights are tuned on synthetic speech of every tenth training transcript.

corpus:
  url: https://raw.githubusercontent.com/cmusphinx/an4/b567d132f43304e70a2b2eca6077f22255311812
  checksums: SHA256SUMS
languages: [en]

sets:
  train: {prepare: [prepare.py, train]}
  dev: {prepare: [prepare.py, dev], speak: spelled}
  test: {prepare: [prepare.py, test], about: The corpus's own test set.}

models:
  words: &words {kind: asr, set: train, lexicon: etc/an4.dic, order: 4}
  macronemes: {<<: *words, units: true, words-by: macronemes}
  units: {<<: *words, units: true}

systems:
  words: &tuned
    about: A recogniser of words
    model: words
    metrics: [wer, ser]
    tune:
      grid: &grid
        acoustic: [0.135, 0.12, 0.15, 0.105, 0.17, 0.09, 0.075]
        word_count: [0.5, 0, 1, -0.5, 1.5]
  macronemes:
    <<: *tuned
    about: Units, and words by macronemes
    model: macronemes
    baseline: words
  unit-lattice:
    <<: *tuned
    about: Units, and words by their lattice
    model: units
    baseline: words
    tune:
      grid:
        <<: *grid
        unit_lm, source_lm: [[0.5, 0.5], [0.25, 0.75], [0.75, 0.25], [0, 1], [1, 0]]
