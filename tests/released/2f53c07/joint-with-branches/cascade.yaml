format_version: 1
weights:
  joint: 0.85
  direct_phrase: 0.15
  inverse_phrase: 0.05
  deletions: 0.5
  de_joint: 0.8
  de_direct_phrase: 0.24
  de_inverse_phrase: 0.16
  de_deletions: 0.8
  de_words: -0.4
  de_lm: 0.24
  fr_joint: 0.8
  fr_direct_phrase: 0.24
  fr_inverse_phrase: 0.16
  fr_deletions: 0.8
  fr_words: -0.4
  fr_lm: 0.24
speech: null
units: null
coupling: null
inputs: []
matching: []
averaging: null
dictation: null
words:
  components:
  - name: joint
    bytes: 2784
    features:
    - joint
    - direct_phrase
    - inverse_phrase
    - deletions
    reordering: null
  beam:
    width: 6.5
    size: 100
branches:
  de:
  - name: de_joint
    bytes: 2464
    features:
    - de_joint
    - de_direct_phrase
    - de_inverse_phrase
    - de_deletions
    reordering: null
  - name: de_splitter
    bytes: 1504
    features:
    - de_words
    reordering: null
  - name: de_lm
    bytes: 2512
    features: []
    reordering: null
  fr:
  - name: fr_joint
    bytes: 2160
    features:
    - fr_joint
    - fr_direct_phrase
    - fr_inverse_phrase
    - fr_deletions
    reordering: null
  - name: fr_splitter
    bytes: 1168
    features:
    - fr_words
    reordering: null
  - name: fr_lm
    bytes: 2400
    features: []
    reordering: null
text:
  tokenized: false
  source_language: en
  languages:
  - de
  - fr
  extended: true
  capitalized:
  - de
  - fr
  unspoken: []
  free_unknowns: false
