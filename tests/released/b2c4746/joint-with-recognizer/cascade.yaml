format_version: 2
weights:
  acoustic: 0.115
  context: 1.0
  word_count: 1.0
  silence_count: 1.5
  noise_count: 10.0
  source_lm: 1.0
  respellings: 0.0
  missing_stops: 5.0
  joint: 0.85
  direct_phrase: 0.15
  inverse_phrase: 0.05
  deletions: 0.5
  de_joint: 0.8
  de_direct_phrase: 0.24
  de_inverse_phrase: 0.16
  de_deletions: 0.8
  de_words: -0.4
  de_lm: 0.24
  fr_joint: 0.8
  fr_direct_phrase: 0.24
  fr_inverse_phrase: 0.16
  fr_deletions: 0.8
  fr_words: -0.4
  fr_lm: 0.24
after: recognizer
stages:
- kind: coupling
  settings:
    method: lattice
- kind: search
  inputs:
  - acoustic
  - context
  - word_count
  - silence_count
  - noise_count
  - source_lm
  front:
  - name: transcript_matching
    bytes: 592
    features:
    - respellings
    - missing_stops
  beam:
    width: 6.5
    size: 100
  components:
  - name: joint
    bytes: 2784
    features:
    - joint
    - direct_phrase
    - inverse_phrase
    - deletions
    role:
      kind: branched
      lattices: branches
  - name: de_joint
    bytes: 2464
    features:
    - de_joint
    - de_direct_phrase
    - de_inverse_phrase
    - de_deletions
    role:
      kind: branch
      language: de
  - name: de_splitter
    bytes: 1504
    features:
    - de_words
    role:
      kind: branch
      language: de
  - name: de_lm
    bytes: 2512
    role:
      kind: branch
      language: de
  - name: fr_joint
    bytes: 2160
    features:
    - fr_joint
    - fr_direct_phrase
    - fr_inverse_phrase
    - fr_deletions
    role:
      kind: branch
      language: fr
  - name: fr_splitter
    bytes: 1168
    features:
    - fr_words
    role:
      kind: branch
      language: fr
  - name: fr_lm
    bytes: 2400
    role:
      kind: branch
      language: fr
  text:
    tokenized: false
    source_language: en
    languages:
    - de
    - fr
    extended: true
    rules: unicode
    learned: text.json
models:
- recognizer
files:
- de_joint.fst
- de_joint.npy
- de_lm.fst
- de_splitter.fst
- de_splitter.npy
- fr_joint.fst
- fr_joint.npy
- fr_lm.fst
- fr_splitter.fst
- fr_splitter.npy
- joint.fst
- joint.npy
- text.json
- transcript_matching.fst
- transcript_matching.npy
