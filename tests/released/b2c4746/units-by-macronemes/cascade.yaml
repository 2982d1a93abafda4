format_version: 2
weights:
  acoustic: 0.115
  context: 1.0
  word_count: 1.0
  silence_count: 1.5
  noise_count: 10.0
  unit_lm: 1.0
  vocabulary: 1.0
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
      words_by: macronemes
  beam:
    width: 12
    size: 500
  components:
  - name: vocabulary
    bytes: 464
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
- lexicon.fst
- lexicon.npy
- macronemes.json
- unit_lm.fst
- vocabulary.fst
