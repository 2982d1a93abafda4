format_version: 1
weights:
  acoustic: 0.08333333333333333
  source_lm: 1.0
  word_count: 0.0
speech:
  components:
  - name: acoustic
    bytes: 496
    features: []
    reordering: null
  - name: source_lm
    bytes: 352
    features: []
    reordering: null
  beam:
    width: 19.5
    size: 7000
units: null
coupling: null
inputs: []
matching: []
averaging: null
dictation: null
words:
  components:
  - name: word_count
    bytes: 288
    features: []
    reordering: null
  beam:
    width: 10
    size: 100
branches: {}
text:
  tokenized: true
  source_language: en
  languages: []
  extended: false
  capitalized: []
  unspoken: []
  free_unknowns: false
