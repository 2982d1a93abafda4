format_version: 1
weights:
  glossary_source: 1.0
  glossary_joining: 1.0
  segmentation: 1.0
  distortion: 0.05
  inverse_phrase: 0.14
  inverse_lexical: 0.07
  direct_phrase: 0.21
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
speech: null
units: null
coupling: null
inputs: []
matching: []
averaging: null
dictation: null
words:
  components:
  - name: glossary_source
    bytes: 736
    features: []
    reordering: null
  - name: glossary_joining
    bytes: 336
    features: []
    reordering: null
  - name: segmentation
    bytes: 2496
    features: []
    reordering: null
  - name: reordering
    bytes: 256
    features:
    - distortion
    reordering:
      distance: 6
      block: null
  - name: phrase_table
    bytes: 2624
    features:
    - inverse_phrase
    - inverse_lexical
    - direct_phrase
    - direct_lexical
    - phrase_penalty
    - unknown_words
    - previous_monotone
    - next_monotone
    - previous_swap
    - next_swap
    - previous_discontinuous
    - next_discontinuous
    reordering: null
  - name: target_segmentation
    bytes: 2864
    features: []
    reordering: null
  - name: word_classes
    bytes: 720
    features: []
    reordering: null
  - name: class_lm
    bytes: 1936
    features: []
    reordering: null
  - name: word_penalty
    bytes: 592
    features: []
    reordering: null
  - name: target_lm
    bytes: 1184
    features: []
    reordering: null
  - name: recaser
    bytes: 1184
    features: []
    reordering: null
  beam:
    width: 2.5
    size: 20
branches: {}
text:
  tokenized: false
  source_language: en
  languages:
  - de
  extended: false
  capitalized:
  - de
  unspoken: []
  free_unknowns: false
