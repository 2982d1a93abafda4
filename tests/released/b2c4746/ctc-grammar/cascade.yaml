format_version: 2
weights:
  acoustic: 2.3
  word_count: 0.0
  token_count: 0.0
  free_sounds: 4.0
  grammar: 1.0
  rejection: 0.0
stages:
- kind: search
  frame_beam:
    width: 33.599999999999994
    size: 90
  front:
  - name: acoustic
    bytes: 656
    acoustic: acoustic-model
  - name: lexicon
    bytes: 816
    features:
    - word_count
    - token_count
    - free_sounds
  beam:
    width: 10
    size: 100
  components:
  - name: grammar
    bytes: 640
    features:
    - grammar
    - rejection
  text:
    tokenized: false
    source_language: en
    rules: unicode
files:
- acoustic-model/ctc.npz
- acoustic.fst
- grammar.fst
- grammar.npy
- lexicon.fst
- lexicon.npy
