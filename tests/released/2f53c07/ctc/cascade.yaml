format_version: 1
weights:
  acoustic: 1.0
  word_count: 0.0
  source_lm: 1.0
speech:
  components:
  - name: acoustic
    bytes: 800
    features: []
    reordering: null
  - name: lexicon
    bytes: 704
    features:
    - word_count
    reordering: null
  beam:
    width: 24
    size: 7500
units: null
coupling: null
inputs: []
matching: []
averaging: null
dictation: null
words:
  components:
  - name: source_lm
    bytes: 1008
    features: []
    reordering: null
  beam:
    width: 10
    size: 100
branches: {}
text:
  tokenized: false
  source_language: en
  languages: []
  extended: false
  capitalized: []
  unspoken: []
  free_unknowns: false
