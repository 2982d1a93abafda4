format_version: 2
weights:
  segmentation: 1.0
  distortion: 0.05
  de_inverse_phrase: 0.14
  inverse_lexical: 0.07
  de_direct_phrase: 0.21
  direct_lexical: 0.015
  phrase_penalty: 0.1
  unknown_words: 1.0
  previous_monotone: 0.18
  next_monotone: 0.14
  previous_swap: 0.05
  next_swap: 0.03
  previous_discontinuous: 0.1
  next_discontinuous: 0.16
  target_segmentation: 1.0
  word_classes: 1.0
  class_lm: 0.08
  word_penalty: -0.26
  target_lm: 0.15
  recaser: 0.001
  joint: 0.8
  direct_phrase: 0.24
  inverse_phrase: 0.16
  deletions: 0.8
  en_words: -0.4
  en_lm: 0.24
after: first
stages:
- kind: coupling
  settings:
    method: lattice
    language: de
    rename inverse_phrase: de_inverse_phrase
    rename direct_phrase: de_direct_phrase
  text:
    tokenized: false
    source_language: de
    languages:
    - en
    extended: true
    rules: unicode
    learned: text.json
- kind: search
  inputs:
  - segmentation
  - distortion
  - de_inverse_phrase
  - inverse_lexical
  - de_direct_phrase
  - direct_lexical
  - phrase_penalty
  - unknown_words
  - previous_monotone
  - next_monotone
  - previous_swap
  - next_swap
  - previous_discontinuous
  - next_discontinuous
  - target_segmentation
  - word_classes
  - class_lm
  - word_penalty
  - target_lm
  - recaser
  beam:
    width: 6.5
    size: 100
  components:
  - name: joint
    bytes: 2528
    features:
    - joint
    - direct_phrase
    - inverse_phrase
    - deletions
  - name: splitter
    bytes: 1408
    features:
    - en_words
  - name: en_lm
    bytes: 2464
  text:
    tokenized: false
    source_language: de
    languages:
    - en
    extended: true
    rules: unicode
    learned: text.json
models:
- first
files:
- en_lm.fst
- joint.fst
- joint.npy
- splitter.fst
- splitter.npy
- text.json
