format_version: 2
weights:
  segmentation: 1.0
  distortion: 0.03
  table_1: 0.3
  table_2: 0.1
  phrase_penalty: 0.2
  unknown_words: 1.0
  previous_monotone: 0.1
  next_monotone: 0.15
  previous_swap: 0.2
  next_swap: 0.25
  previous_discontinuous: 0.3
  next_discontinuous: 0.05
  target_segmentation: 1.0
  word_penalty: -0.7
  target_lm: 0.5
stages:
- kind: search
  beam:
    width: 8.64
    size: 400
  components:
  - name: segmentation
    bytes: 400
  - name: reordering
    bytes: 256
    features:
    - distortion
    reordering:
      distance: 3
  - name: phrase_table
    bytes: 384
    features:
    - table_1
    - table_2
    - phrase_penalty
    - unknown_words
    - previous_monotone
    - next_monotone
    - previous_swap
    - next_swap
    - previous_discontinuous
    - next_discontinuous
  - name: target_segmentation
    bytes: 400
  - name: word_penalty
    bytes: 336
  - name: target_lm
    bytes: 1552
  text:
    tokenized: true
    source_language: en
    languages:
    - de
    free_unknowns: true
    rules: unicode
files:
- phrase_table.fst
- phrase_table.npy
- reordering.fst
- reordering.npy
- segmentation.fst
- target_lm.fst
- target_segmentation.fst
- word_penalty.fst
