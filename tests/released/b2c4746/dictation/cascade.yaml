format_version: 2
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
stages:
- kind: search
  frame_beam:
    width: 16
    size: 5000
  front:
  - name: acoustic
    bytes: 1664
    acoustic: acoustic-model
  - name: context
    bytes: 7264
    acoustic: acoustic-model
  - name: lexicon
    bytes: 816
    features:
    - word_count
    - silence_count
    - noise_count
  beam:
    width: 16
    size: 1000
  components:
  - name: target_lm
    bytes: 1168
    features:
    - target_lm
    - word_in_class
  - name: prediction
    bytes: 768
    features:
    - predicted_words
    - predicted_bigrams
    - predicted_trigrams
    - steered_words
    - source_ignored
    role:
      kind: dictation
      method: combined
  - name: word_classes
    bytes: 944
  - name: class_lm
    bytes: 1216
  - name: recaser
    bytes: 1168
  text:
    tokenized: false
    source_language: de
    languages:
    - en
    unspoken:
    - .
    rules: unicode
    learned: text.json
models:
- translator
files:
- acoustic-model/feat.params
- acoustic-model/mdef
- acoustic-model/means
- acoustic-model/mixture_weights
- acoustic-model/transition_matrices
- acoustic-model/variances
- acoustic.fst
- bilexicon.npz
- class_lm.fst
- context.fst
- lexicon.fst
- lexicon.npy
- prediction.fst
- prediction.npy
- recaser.fst
- target_lm.fst
- target_lm.npy
- text.json
- word_classes.fst
