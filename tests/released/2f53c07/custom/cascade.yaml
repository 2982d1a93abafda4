format_version: 1
weights:
  swap: 2.0
  grammar: 0.5
speech: null
units: null
coupling: null
inputs: []
matching: []
averaging: null
dictation: null
words:
  components:
  - name: swap
    bytes: 400
    features: []
    reordering: null
  - name: grammar
    bytes: 1552
    features: []
    reordering: null
  beam:
    width: 16
    size: 1000
branches: {}
text:
  tokenized: true
  source_language: en
  languages:
  - xx
  extended: false
  capitalized: []
  unspoken: []
  free_unknowns: false
