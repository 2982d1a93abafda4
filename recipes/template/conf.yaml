title: Your own corpus

# The folder of your files. `make DATA=folder` names another.
corpus: data

# The source, and then the target.
languages: [en, de]

# What plain `make` runs. With recordings, add asr and speech, or say `make SYSTEMS=all`.
default: [text]

# `dev` stands for either of these:
#   the files dev.en and dev.de, a sentence a line, with any recordings in dev/ or dev.scp
#   the Kaldi data folder dev/, with text, text.de, and any wav.scp and segments
sets:
  train: train
  dev: dev
  test: test
  # Files with other names:
  # test: {text: {en: source.txt, de: [first.txt, second.txt]}, audio: recordings}
  # A wav.scp of shell commands:
  # test: {from: test, allow-pipes: true}

# Any option of `cascade train KIND` can be a key here, as in `order: 3` or `tokenized: true`.
models:
  phrase: {kind: phrase, set: train}
  asr: {kind: asr, set: train} # English; `acoustic: NAME` takes a network from the hub or a folder
  custom: {script: [build.py, $EXP/train/phrase, $EXP/local/bigram.arpa]} # see the Makefile

systems:
  text:
    about: Translation of the text
    model: phrase
    tune: dev
  custom:
    about: The same with the cascade that build.py makes
    model: custom
    tune: dev
    baseline: text
  asr:
    about: Recognition
    model: asr
    tune: dev # or over a grid, as in {set: dev, grid: {acoustic: [0.1, 0.135], word_count: [0, 0.5]}}
  speech:
    about: Translation of the recogniser's lattices
    model: phrase
    asr: asr
    tune: dev
    baseline: text
    # sweep: {set: dev, beams: [8, 10, 13]}
