format_version: 2
weights:
  acoustic: 0.115
  context: 1.0
  word_count: 1.0
  silence_count: 1.5
  noise_count: 10.0
  prediction: 1.0
  class_lm: 1.0
  recaser: 0.001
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
    width: 16
    size: 1000
  components:
  - name: prediction
    bytes: 608
    role:
      kind: dictation
      method: interpolation
      constant: '0.85'
  - name: class_lm
    bytes: 864
  - name: recaser
    bytes: 592
  text:
    tokenized: false
    source_language: de
    languages:
    - en
    unspoken:
    - .
    rules: unicode
    learned: text.json
files:
- acoustic-model/feat.params
- acoustic-model/mdef
- acoustic-model/means
- acoustic-model/mixture_weights
- acoustic-model/transition_matrices
- acoustic-model/variances
- acoustic.fst
- bilexicon.npz
- class_lm.fst
- context.fst
- lexicon.fst
- lexicon.npy
- prediction.fst
- recaser.fst
- text.json
