format_version: 1
weights:
  acoustic: 0.07560000000000001
  context: 0.56
  word_count: 0.28
  silence_count: 0.8400000000000001
  noise_count: 5.6000000000000005
  source_lm: 0.56
  respellings: 0.0
  missing_stops: 0.7000000000000001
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
coupling:
  method: lattice
inputs:
- acoustic
- context
- word_count
- silence_count
- noise_count
- source_lm
matching:
- name: transcript_matching
  bytes: 592
  features:
  - respellings
  - missing_stops
  reordering: null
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
