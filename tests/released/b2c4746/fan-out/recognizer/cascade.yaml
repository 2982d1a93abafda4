format_version: 2
weights:
  acoustic: 0.115
  context: 1.0
  word_count: 1.0
  silence_count: 1.5
  noise_count: 10.0
  source_lm: 1.0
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
    bytes: 784
    features:
    - word_count
    - silence_count
    - noise_count
  beam:
    width: 10
    size: 100
  components:
  - name: source_lm
    bytes: 1008
  text:
    tokenized: false
    source_language: en
    rules: unicode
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
- lexicon.fst
- lexicon.npy
- source_lm.fst
