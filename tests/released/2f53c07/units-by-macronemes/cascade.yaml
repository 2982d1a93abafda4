format_version: 1
weights:
  acoustic: 0.135
  context: 1.0
  word_count: 0.5
  silence_count: 1.5
  noise_count: 10.0
  unit_lm: 1.0
  vocabulary: 1.0
speech:
  components:
  - name: acoustic
    bytes: 1664
    features: []
    reordering: null
  - name: context
    bytes: 6864
    features: []
    reordering: null
  - name: lexicon
    bytes: 656
    features:
    - word_count
    - silence_count
    - noise_count
    reordering: null
  - name: unit_lm
    bytes: 816
    features: []
    reordering: null
  beam:
    width: 13
    size: 5000
units:
  words_by: macronemes
coupling: null
inputs: []
matching: []
averaging: null
dictation: null
words:
  components:
  - name: vocabulary
    bytes: 464
    features: []
    reordering: null
  beam:
    width: 12
    size: 500
branches: {}
text:
  tokenized: false
  source_language: en
  languages: []
  extended: false
  capitalized: []
  unspoken: []
  free_unknowns: false
