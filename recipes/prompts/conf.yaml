title: "Telephone prompts: real speech into four languages"
about: >
  Asterisk's prompts, which one speaker reads in English, with their Spanish, French, Italian and
  Russian text. There is too little of it to tune on.

corpus: {apt: true, checksums: SHA256SUMS}
languages: [en, es, fr, it, ru]

default: [phrasebook, held-out]

sets:
  all: {prepare: [prepare.py, all]}
  trained-on: {prepare: [prepare.py, all], about: The prompts that the phrasebook is trained on.}
  train: {prepare: [prepare.py, nine-tenths]}
  test: {prepare: [prepare.py, tenth], about: Every tenth prompt.}
  undictated: {prepare: [prepare.py, unlike-fifth]}
  dictated: {prepare: [prepare.py, fifth], about: Every fifth prompt.}

models:
  phrasebook: {kind: joint, set: all}
  joint: {kind: joint}
  asr: {kind: asr, set: undictated}
  dictation: &dictation {kind: dictation, set: undictated, source: fr, target: en}
  interpolation: {<<: *dictation, method: interpolation}
  phrasebook-network: {kind: joint, set: all, acoustic: &network facebook/wav2vec2-base-960h}
  joint-network: {kind: joint, acoustic: *network}
  asr-network: {kind: asr, set: undictated, acoustic: *network}
  dictation-network: {<<: *dictation, acoustic: *network}

systems:
  phrasebook-text: &phrasebook {model: phrasebook, test: trained-on}
  phrasebook-speech: {<<: *phrasebook, input: audio, baseline: phrasebook-text}
  text: {model: joint}
  speech: {model: joint, input: audio, baseline: text}

  trigram: {model: asr, test: dictated, decode: {beam: 16}, about: A recogniser of words}
  steered: &steered {model: dictation, test: dictated, baseline: trigram, about: With the source}
  no-source: {<<: *steered, source: none, about: With none}
  wrong-source: {<<: *steered, source: wrong, baseline: no-source, about: With a wrong one}
  classes: {model: interpolation, test: dictated, source: none, about: The pure class model}
  interpolation: {model: interpolation, test: dictated, baseline: classes}

  phrasebook-network:
    {model: phrasebook-network, test: trained-on, input: audio, baseline: phrasebook-speech}
  speech-network: {model: joint-network, input: audio, baseline: speech}
  trigram-network: {model: asr-network, test: dictated, baseline: trigram}
  steered-network: {model: dictation-network, test: dictated, baseline: trigram-network}

comparisons:
  phrasebook:
    about: A phrasebook, tested on what it was trained on
    systems: [phrasebook-text, phrasebook-speech]
  held-out:
    about: Prompts that are held out of training
    systems: [text, speech]
  dictation:
    about: Dictation of the English for a French prompt
    systems: [trigram, steered, no-source, wrong-source, classes, interpolation]
  network:
    about: The same through a neural network
    systems: [phrasebook-network, speech-network, trigram-network, steered-network]
