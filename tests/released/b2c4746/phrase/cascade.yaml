format_version: 2
weights:
  segmentation: 1.0
  distortion: 0.05
  inverse_phrase: 0.14
  inverse_lexical: 0.07
  direct_phrase: 0.21
  direct_lexical: 0.015
  phrase_penalty: 0.1
  unknown_words: 1.0
  previous_monotone: 0.18
  next_monotone: 0.14
  previous_swap: 0.05
  next_swap: 0.03
  previous_discontinuous: 0.1
  next_discontinuous: 0.16
  target_segmentation: 1.0
  word_classes: 1.0
  class_lm: 0.08
  word_penalty: -0.26
  target_lm: 0.15
  recaser: 0.001
stages:
- kind: search
  beam:
    width: 2.5
    size: 20
  components:
  - name: segmentation
    bytes: 2224
  - name: reordering
    bytes: 256
    features:
    - distortion
    reordering:
      distance: 6
  - name: phrase_table
    bytes: 2400
    features:
    - inverse_phrase
    - inverse_lexical
    - direct_phrase
    - direct_lexical
    - phrase_penalty
    - unknown_words
    - previous_monotone
    - next_monotone
    - previous_swap
    - next_swap
    - previous_discontinuous
    - next_discontinuous
  - name: target_segmentation
    bytes: 2640
  - name: word_classes
    bytes: 720
  - name: class_lm
    bytes: 1936
  - name: word_penalty
    bytes: 736
  - name: target_lm
    bytes: 1184
  - name: recaser
    bytes: 1184
  text:
    tokenized: false
    source_language: en
    languages:
    - de
    rules: unicode
    learned: text.json
files:
- class_lm.fst
- phrase_table.fst
- phrase_table.npy
- recaser.fst
- reordering.fst
- reordering.npy
- segmentation.fst
- target_lm.fst
- target_segmentation.fst
- text.json
- word_classes.fst
- word_penalty.fst
