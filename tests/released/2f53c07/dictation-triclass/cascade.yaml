format_version: 1
weights:
  acoustic: 0.135
  context: 1.0
  word_count: 0.5
  silence_count: 1.5
  noise_count: 10.0
  prediction: 1.0
  class_lm: 1.0
  recaser: 0.001
speech:
  components:
  - name: acoustic
    bytes: 1664
    features: []
    reordering: null
  - name: context
    bytes: 7264
    features: []
    reordering: null
  - name: lexicon
    bytes: 816
    features:
    - word_count
    - silence_count
    - noise_count
    reordering: null
  beam:
    width: 13
    size: 5000
units: null
coupling: null
inputs: []
matching: []
averaging: null
dictation:
  method: interpolation
  constant: 0.85
words:
  components:
  - name: prediction
    bytes: 608
    features: []
    reordering: null
  - name: class_lm
    bytes: 864
    features: []
    reordering: null
  - name: recaser
    bytes: 592
    features: []
    reordering: null
  beam:
    width: 16
    size: 1000
branches: {}
text:
  tokenized: false
  source_language: de
  languages:
  - en
  extended: false
  capitalized:
  - en
  unspoken:
  - .
  free_unknowns: false
