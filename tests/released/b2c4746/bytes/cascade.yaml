format_version: 2
weights:
  swap: 2.0
  grammar: 0.5
  rule: 1.0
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
  - name: rule
    bytes: 12592
    has_text: true
  text:
    tokenized: true
    source_language: en
    languages:
    - xx
    rules: unicode
files:
- grammar.fst
- rule.fst
- swap.fst
