format_version: 1
weights:
  acoustic: 0.17
  context: 1.0
  word_count: 0.7
  silence_count: 1.3
  noise_count: 10.0
  target_lm: 0.55
  word_in_class: 0.45
  predicted_words: 0.95
  predicted_bigrams: 0.75
  predicted_trigrams: 0.7
  steered_words: 0.6
  source_ignored: 3.0
  word_classes: 1.0
  class_lm: 0.45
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
    width: 16
    size: 5000
units: null
coupling: null
inputs: []
matching: []
averaging: null
dictation:
  method: combined
  constant: 0.0
words:
  components:
  - name: target_lm
    bytes: 1168
    features:
    - target_lm
    - word_in_class
    reordering: null
  - name: prediction
    bytes: 768
    features:
    - predicted_words
    - predicted_bigrams
    - predicted_trigrams
    - steered_words
    - source_ignored
    reordering: null
  - name: word_classes
    bytes: 944
    features: []
    reordering: null
  - name: class_lm
    bytes: 1216
    features: []
    reordering: null
  - name: recaser
    bytes: 1168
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
