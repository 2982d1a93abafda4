format_version: 2
weights:
  forms: 1.0
  pauses: 1.2
  commas: 0.0
  stops: 0.0
  prose: 1.0
stages:
- kind: search
  beam:
    width: 10
    size: 40
  components:
  - name: forms
    bytes: 672
    features:
    - forms
  - name: breaks
    bytes: 800
    features:
    - pauses
    - commas
    - stops
  - name: prose
    bytes: 2304
  text:
    tokenized: true
    source_language: en
    languages:
    - written
    rules: unicode
files:
- breaks.fst
- breaks.npy
- forms.fst
- forms.npy
- prose.fst
