format_version: 2
weights:
  acoustic: 2.3
  word_count: 3.5
  token_count: -2.8
  unknown_count: 2.69
  spelling: 1.1
  source_lm: 1.0
stages:
- kind: search
  frame_beam:
    width: 24
    size: 64
  front:
  - name: acoustic
    bytes: 944
    acoustic: acoustic-model
  - name: lexicon
    bytes: 2720
    features:
    - word_count
    - token_count
    - unknown_count
    - spelling
  beam:
    width: 10
    size: 100
  components:
  - name: source_lm
    bytes: 1008
  text:
    tokenized: false
    source_language: en
    rules: unicode
    written: written-form
    least_digits: 11
models:
- written-form
files:
- acoustic-model/ctc.npz
- acoustic-model/network-1.data
- acoustic-model/network.json
- acoustic-model/network.onnx
- acoustic.fst
- lexicon.fst
- lexicon.npy
- source_lm.fst
