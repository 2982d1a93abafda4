format_version: 2
weights:
  acoustic: 0.115
  context: 1.0
  word_count: 0.0
  silence_count: 1.5
  noise_count: 10.0
  joint: 0.8
  direct_phrase: 0.24
  inverse_phrase: 0.16
  deletions: 0.8
  de_words: -0.4
  de_lm: 0.24
stages:
- kind: search
  frame_beam:
    width: 13
    size: 15000
  front:
  - name: acoustic
    bytes: 1664
    acoustic: acoustic-model
  - name: context
    bytes: 7264
    acoustic: acoustic-model
  - name: lexicon
    bytes: 816
    features:
    - word_count
    - silence_count
    - noise_count
  beam:
    width: 6.5
    size: 100
  components:
  - name: joint
    bytes: 2464
    features:
    - joint
    - direct_phrase
    - inverse_phrase
    - deletions
  - name: splitter
    bytes: 1504
    features:
    - de_words
  - name: de_lm
    bytes: 2512
  text:
    tokenized: false
    source_language: en
    languages:
    - de
    extended: true
    unspoken:
    - .
    rules: unicode
    learned: text.json
    written: written-form
    least_digits: 11
models:
- written-form
files:
- acoustic-model/feat.params
- acoustic-model/mdef
- acoustic-model/means
- acoustic-model/mixture_weights
- acoustic-model/transition_matrices
- acoustic-model/variances
- acoustic.fst
- context.fst
- de_lm.fst
- joint.fst
- joint.npy
- lexicon.fst
- lexicon.npy
- splitter.fst
- splitter.npy
- text.json
