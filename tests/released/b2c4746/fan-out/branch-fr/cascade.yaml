format_version: 2
weights:
  source_lm: 0.0
  acoustic: 0.06440000000000001
  context: 0.56
  word_count: 0.56
  silence_count: 0.8400000000000001
  noise_count: 5.6000000000000005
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
stages:
- kind: search
  inputs:
  - source_lm
  - acoustic
  - context
  - word_count
  - silence_count
  - noise_count
  front:
  - name: transcript_matching
    bytes: 592
    features:
    - respellings
    - missing_stops
  beam:
    width: 1.5
    size: 10
  components:
  - name: word_pairs
    bytes: 960
    features:
    - inverse_lexical
    - direct_lexical
    - copied_words
  - name: source_context
    bytes: 2464
  - name: alignment
    bytes: 1056
    features:
    - alignment
    - word_penalty
  - name: target_lm
    bytes: 1152
  - name: recaser
    bytes: 1152
  text:
    tokenized: false
    source_language: en
    languages:
    - fr
    rules: unicode
    learned: text.json
files:
- alignment.fst
- alignment.npy
- recaser.fst
- source_context.fst
- target_lm.fst
- text.json
- transcript_matching.fst
- transcript_matching.npy
- word_pairs.fst
- word_pairs.npy
