format_version: 2
weights:
  acoustic: 0.115
  context: 1.0
  word_count: 1.0
  silence_count: 1.5
  noise_count: 10.0
  unit_lm: 0.5
  spelling: 1.0
  omitted_phones: 5.0
  source_lm: 0.5
stages:
- kind: search
  frame_beam:
    width: 13
    size: 15000
  front:
  - name: acoustic
    bytes: 1664
    acoustic: acoustic-model
  - name: context
    bytes: 7264
    acoustic: acoustic-model
  - name: lexicon
    bytes: 656
    features:
    - word_count
    - silence_count
    - noise_count
  - name: unit_lm
    bytes: 816
    role:
      kind: units
      words_by: lattice
  - name: spelling
    bytes: 384
  - name: inverse_lexicon
    bytes: 640
    features:
    - omitted_phones
  beam:
    width: 12
    size: 500
  components:
  - name: source_lm
    bytes: 1008
  text:
    tokenized: false
    source_language: en
    rules: unicode
files:
- acoustic-model/feat.params
- acoustic-model/mdef
- acoustic-model/means
- acoustic-model/mixture_weights
- acoustic-model/transition_matrices
- acoustic-model/variances
- acoustic.fst
- context.fst
- inverse_lexicon.fst
- inverse_lexicon.npy
- lexicon.fst
- lexicon.npy
- source_lm.fst
- spelling.fst
- unit_lm.fst
