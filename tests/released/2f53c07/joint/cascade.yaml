format_version: 1
weights:
  acoustic: 0.135
  context: 1.0
  word_count: -0.5
  silence_count: 1.5
  noise_count: 10.0
  joint: 0.8
  direct_phrase: 0.24
  inverse_phrase: 0.16
  deletions: 0.8
  de_words: -0.4
  de_lm: 0.24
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
dictation: null
words:
  components:
  - name: joint
    bytes: 2464
    features:
    - joint
    - direct_phrase
    - inverse_phrase
    - deletions
    reordering: null
  - name: splitter
    bytes: 1504
    features:
    - de_words
    reordering: null
  - name: de_lm
    bytes: 2512
    features: []
    reordering: null
  beam:
    width: 6.5
    size: 100
branches: {}
text:
  tokenized: false
  source_language: en
  languages:
  - de
  extended: true
  capitalized:
  - de
  unspoken:
  - .
  free_unknowns: false
