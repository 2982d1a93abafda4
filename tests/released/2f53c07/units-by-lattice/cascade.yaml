format_version: 1
weights:
  acoustic: 0.135
  context: 1.0
  word_count: 0.5
  silence_count: 1.5
  noise_count: 10.0
  unit_lm: 0.5
  spelling: 1.0
  omitted_phones: 5.0
  source_lm: 0.5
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
  - name: spelling
    bytes: 384
    features: []
    reordering: null
  - name: inverse_lexicon
    bytes: 640
    features:
    - omitted_phones
    reordering: null
  beam:
    width: 13
    size: 5000
units:
  words_by: lattice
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
