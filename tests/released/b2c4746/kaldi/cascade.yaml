format_version: 2
weights:
  acoustic: 0.08333333333333333
  source_lm: 1.0
  word_count: 0.0
stages:
- kind: search
  frame_beam:
    width: 19.5
    size: 7000
  front:
  - name: acoustic
    bytes: 496
    acoustic: acoustic-model
  - name: source_lm
    bytes: 352
  beam:
    width: 10
    size: 100
  components:
  - name: word_count
    bytes: 288
  text:
    tokenized: true
    source_language: en
    rules: unicode
files:
- acoustic-model/kaldi.npz
- acoustic.fst
- source_lm.fst
- word_count.fst
