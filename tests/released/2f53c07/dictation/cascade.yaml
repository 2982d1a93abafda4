format_version: 1
weights:
  acoustic: 0.172
  context: 1.0
  word_count: 1.81
  silence_count: 1.42
  noise_count: 10.0
  target_lm: 0.605
  word_in_class: 0.69
  predicted_words: 0.98
  predicted_bigrams: 0.81
  predicted_trigrams: 0.73
  steered_words: 0.88
  source_ignored: 3.0
  word_classes: 1.0
  class_lm: 0.57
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
