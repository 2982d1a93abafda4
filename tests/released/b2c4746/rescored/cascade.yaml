format_version: 2
weights:
  swap: 2.0
  grammar: 0.5
  length: -2.0
stages:
- kind: search
  beam:
    width: 16
    size: 1000
  components:
  - name: swap
    bytes: 400
  - name: grammar
    bytes: 1552
  text:
    tokenized: true
    source_language: en
    languages:
    - xx
    rules: unicode
- kind: rescoring
  settings:
    nbest: '100'
  inputs:
  - length
  text:
    tokenized: true
    source_language: en
    languages:
    - xx
    rules: unicode
files:
- grammar.fst
- swap.fst
