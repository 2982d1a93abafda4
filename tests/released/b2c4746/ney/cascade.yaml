format_version: 2
weights:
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
  beam:
    width: 1.5
    size: 10
  components:
  - name: word_pairs
    bytes: 976
    features:
    - inverse_lexical
    - direct_lexical
    - copied_words
    role:
      kind: averaging
      form: forward-backward
  - name: source_context
    bytes: 2368
  - name: alignment
    bytes: 1056
    features:
    - alignment
    - word_penalty
  - name: target_lm
    bytes: 1184
  - name: recaser
    bytes: 1184
  text:
    tokenized: false
    source_language: en
    languages:
    - de
    rules: unicode
    learned: text.json
files:
- alignment.fst
- alignment.npy
- averaging.npz
- recaser.fst
- source_context.fst
- target_lm.fst
- text.json
- word_pairs.fst
- word_pairs.npy
