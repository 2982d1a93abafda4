title: Weather forecasts in four languages
about: >
  The demo's forecasts are made up and its speech is synthetic, so these scores say nothing about
  real text or speech.

corpus: demo
languages: [en, es, de, fr] # the first is the source

sets:
  train: {from: train, first: 700}
  dev: {from: train, skip: 700, first: 50}
  test: {from: train, skip: 750, about: Forecasts that are held out of training.}
  spoken: {from: test, audio: audio, about: Other forecasts in synthetic speech.}

models:
  asr: {kind: asr, set: train}
  joint: {kind: joint}
  de: {kind: phrase, target: de}

systems:
  joint-text:
    about: One transducer into three languages
    model: joint
  phrase-text:
    about: A phrase cascade, tuned
    model: de
    tune: dev
    baseline: joint-text
  joint-speech:
    about: One search from speech to three languages
    model: joint
    input: audio
    test: spoken
  phrase-speech:
    about: A recogniser's lattices into the phrase cascade
    model: de
    asr: asr
    test: spoken
    sweep: {set: spoken, beams: [3, 4, 6, 10], lm-weights: [6, 9]}
    baseline: joint-speech

comparisons:
  text: {about: From text, systems: [joint-text, phrase-text]}
  speech: {about: From synthetic speech, systems: [joint-speech, phrase-speech]}
