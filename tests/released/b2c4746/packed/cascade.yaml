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
    bytes: 979
    packed: true
  - name: reordering
    bytes: 125
    features:
    - distortion
    reordering:
      distance: 6
    packed: true
  - name: phrase_table
    bytes: 1380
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
    packed: true
  - name: target_segmentation
    bytes: 1145
    packed: true
  - name: word_classes
    bytes: 276
    packed: true
  - name: class_lm
    bytes: 1343
    packed: true
  - name: word_penalty
    bytes: 273
    packed: true
  - name: target_lm
    bytes: 669
    packed: true
  - name: recaser
    bytes: 669
    packed: true
  text:
    tokenized: false
    source_language: en
    languages:
    - de
    rules: unicode
    learned: text.json
files:
- 14a900f00ff055ba.symbols
- 2f684486668cd87a.symbols
- 3e929dc5253bfa9d.symbols
- 4133b30da922b06e.symbols
- 568ac67610dd50dc.symbols
- 78a6252fbc50aafe.symbols
- a08e90840bf873b0.symbols
- b201c6de9f9fad19.symbols
- class_lm.graph
- eb61f2e186a1ec42.symbols
- phrase_table.graph
- recaser.graph
- reordering.graph
- segmentation.graph
- target_lm.graph
- target_segmentation.graph
- text.json
- word_classes.graph
- word_penalty.graph
