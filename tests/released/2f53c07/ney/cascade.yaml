format_version: 1
weights:
  inverse_lexical: 0.18
  direct_lexical: 0.1
  copied_words: 0.3
  source_context: 0.09
  alignment: 0.3
  word_penalty: -0.22
  target_lm: 0.14
  recaser: 0.001
speech: null
units: null
coupling: null
inputs: []
matching: []
averaging:
  form: forward-backward
dictation: null
words:
  components:
  - name: word_pairs
    bytes: 976
    features:
    - inverse_lexical
    - direct_lexical
    - copied_words
    reordering: null
  - name: source_context
    bytes: 2368
    features: []
    reordering: null
  - name: alignment
    bytes: 1056
    features:
    - alignment
    - word_penalty
    reordering: null
  - name: target_lm
    bytes: 1184
    features: []
    reordering: null
  - name: recaser
    bytes: 1184
    features: []
    reordering: null
  beam:
    width: 1.5
    size: 10
branches: {}
text:
  tokenized: false
  source_language: en
  languages:
  - de
  extended: false
  capitalized:
  - de
  unspoken: []
  free_unknowns: false
