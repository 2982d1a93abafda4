title: "Multi30k: phrase models, multi-target models and dictation"
about: >
  Captions of pictures in English, German, French and Czech (Elliott et al. 2016). Translation is of
  lower-cased, tokenised text. All the speech is synthetic.

corpus:
  url: https://raw.githubusercontent.com/multi30k/dataset/a3d2e0d26b56f3846f66a952536ffed4e401d05a
  checksums: SHA256SUMS
languages: [en, de, fr, cs]

default: [phrase, multi-target, dictation]

sets:
  train: data/task1/tok/train.lc.norm.tok
  val: data/task1/tok/val.lc.norm.tok
  val-200: {from: data/task1/tok/val.lc.norm.tok, first: 200}
  test: {from: &tokens data/task1/tok/test_2016_flickr.lc.norm.tok, about: test_2016_flickr.}
  test-100: {from: *tokens, first: 100, about: Its first lines.}
  task2: {prepare: [prepare.py, captions]}
  # What is spoken is the raw English.
  train-raw: {text: {en: data/task1/raw/train.en.gz, fr: data/task1/raw/train.fr.gz}}
  val-spoken: &val-spoken
    from: data/task1/tok/val.lc.norm.tok
    text: {en: data/task1/raw/val.en.gz}
    speak: en
    first: 400
  val-spoken-100: {<<: *val-spoken, first: 100, about: The first lines of val.}
  spoken: &spoken
    about: The first lines of test_2016_flickr.
    from: *tokens
    text: {en: data/task1/raw/test_2016_flickr.en.gz}
    speak: en
    first: 400
  spoken-200: {<<: *spoken, first: 200}
  spoken-100: {<<: *spoken, first: 100}
  dictated: &dictated
    about: The first lines of test_2016_flickr.
    text: &raw {en: data/task1/raw/test_2016_flickr.en.gz, fr: data/task1/raw/test_2016_flickr.fr.gz}
    prepare: [prepare.py, sources, test_2016_flickr]
    speak: en
    first: 300
  word-by-word: {<<: *dictated, first: 150, isolated: true}
  test-raw: {text: *raw}

models:
  de: &de {kind: phrase, target: de, tokenized: true}
  fr: &fr {<<: *de, target: fr}
  cs: &cs {<<: *de, target: cs}
  de-monotone: {<<: *de, classes: 0, reordering: none}
  fr-monotone: {<<: *fr, classes: 0, reordering: none}
  cs-monotone: {<<: *cs, classes: 0, reordering: none}
  de-mj1: {<<: *de, classes: 0, reordering: mj1}
  fr-mj1: {<<: *fr, classes: 0, reordering: mj1}
  de-mj2: {<<: *de, classes: 0, reordering: mj2}
  fr-mj2: {<<: *fr, classes: 0, reordering: mj2}
  de-window: {<<: *de, classes: 0}
  fr-window: {<<: *fr, classes: 0}
  de-task2: {<<: *de, lm-text: $EXP/data/task2/text.de}
  de-trigram: &de-trigram {<<: *de, classes: 0, reordering: none, order: 3}
  fr-trigram: &fr-trigram {<<: *de-trigram, target: fr}
  de-unexpanded: {<<: *de-trigram, expansion: false}
  fr-unexpanded: {<<: *fr-trigram, expansion: false}
  hmm: &hmm {kind: hmm, target: de, tokenized: true}
  single-best: {<<: *hmm, averaging: single-best}
  forward-backward: {<<: *hmm, averaging: forward-backward}

  kneser-ney: &lm {kind: lm, source: de, tokenized: true}
  witten-bell: {<<: *lm, smoothing: witten-bell}

  joint: &joint {kind: joint, tokenized: true, single-search: true}
  joint-de: {<<: *joint, target: de}
  joint-fr: {<<: *joint, target: fr}
  joint-cs: {<<: *joint, target: cs}

  asr: &asr {kind: asr, set: train-raw}
  general: {kind: asr}
  macronemes: {<<: *asr, units: true, words-by: macronemes}
  units: {<<: *asr, units: true}

  dictation: &dictation {kind: dictation, set: train-raw, source: fr, target: en}
  interpolation: {<<: *dictation, method: interpolation}
  maximum: {<<: *dictation, method: maximum}
  e-testing: {<<: *dictation, method: e-testing}

systems:
  de: {model: de, tune: val, about: The defaults}
  fr: {model: fr, tune: val, about: The defaults}
  cs: {model: cs, tune: val, about: The defaults}
  de-untuned: {model: de, baseline: de}
  fr-untuned: {model: fr, baseline: fr}
  cs-untuned: {model: cs, baseline: cs}
  de-seed-1: {model: de, tune: {set: val, seed: 1}, baseline: de}
  de-seed-2: {model: de, tune: {set: val, seed: 2}, baseline: de}
  fr-seed-1: {model: fr, tune: {set: val, seed: 1}, baseline: fr}
  fr-seed-2: {model: fr, tune: {set: val, seed: 2}, baseline: fr}

  de-monotone: {model: de-monotone, tune: val, baseline: de, about: "No R, no classes"}
  fr-monotone: {model: fr-monotone, tune: val, baseline: fr, about: "No R, no classes"}
  cs-monotone: {model: cs-monotone, tune: val, baseline: cs, about: "No R, no classes"}
  de-mj1: {model: de-mj1, tune: val, baseline: de, about: "MJ-1, no classes"}
  fr-mj1: {model: fr-mj1, tune: val, baseline: fr, about: "MJ-1, no classes"}
  de-mj2: {model: de-mj2, tune: val, baseline: de, about: "MJ-2, no classes"}
  fr-mj2: {model: fr-mj2, tune: val, baseline: fr, about: "MJ-2, no classes"}
  de-window: {model: de-window, tune: val, baseline: de, about: No classes}
  fr-window: {model: fr-window, tune: val, baseline: fr, about: No classes}
  de-task2: {model: de-task2, tune: val, baseline: de, about: A second LM of more captions}

  de-baseline: {model: de-unexpanded}
  fr-baseline: {model: fr-unexpanded}
  de-expansion: {model: de-trigram, baseline: de-baseline}
  fr-expansion: {model: fr-trigram, baseline: fr-baseline}
  de-mert: {model: de-trigram, tune: val, baseline: de-baseline}
  fr-mert: {model: fr-trigram, tune: val, baseline: fr-baseline}

  joint: &text {model: joint, metrics: [bleu, per, wer]}
  joint-de: {<<: *text, model: joint-de, baseline: joint}
  joint-fr: {<<: *text, model: joint-fr, baseline: joint}
  joint-cs: {<<: *text, model: joint-cs, baseline: joint}
  joint-100: {<<: *text, test: test-100, about: The text of the spoken sentences}
  joint-speech: &speech {<<: *text, input: audio, test: spoken-100}
  joint-de-speech: {<<: *speech, model: joint-de, baseline: joint-speech}
  joint-fr-speech: {<<: *speech, model: joint-fr, baseline: joint-speech}
  joint-cs-speech: {<<: *speech, model: joint-cs, baseline: joint-speech}

  monotone-1best: &1best {model: de-trigram, asr: asr, coupling: 1best, tune: val-spoken, test: spoken}
  monotone-nbest: {<<: *1best, coupling: nbest, baseline: monotone-1best}
  monotone-confusion: {<<: *1best, coupling: confusion, baseline: monotone-1best}
  monotone-lattice: {<<: *1best, coupling: lattice, baseline: monotone-1best}
  hmm-1best: {<<: *1best, model: hmm}
  hmm-lattice: &averaged {<<: *1best, model: hmm, coupling: lattice, baseline: hmm-1best}
  single-best: {<<: *averaged, model: single-best}
  forward-backward: {<<: *averaged, model: forward-backward}
  default-1best: {<<: *1best, model: de}
  default-lattice: {<<: *1best, model: de, coupling: lattice, baseline: default-1best}

  swept: {model: de, asr: asr, coupling: 1best, test: val-spoken-100, sweep: val-spoken-100}
  whole: &whole {model: de, asr: general, test: val-spoken-100, about: General English}
  matched: {<<: *whole, matched: true, baseline: whole, about: The translator's words alone}

  words: &words
    model: asr
    test: spoken-200
    metrics: [wer, ser]
    tune:
      set: val-spoken-100
      grid: &grid
        acoustic: [0.135, 0.12, 0.15, 0.105, 0.17, 0.09, 0.075]
        word_count: [0.5, 0, 1, -0.5, 1.5]
  macronemes: {<<: *words, model: macronemes, baseline: words}
  unit-lattice:
    <<: *words
    model: units
    baseline: words
    tune:
      set: val-spoken-100
      grid:
        <<: *grid
        unit_lm, source_lm: [[0.5, 0.5], [0.25, 0.75], [0.75, 0.25], [0, 1], [1, 0]]

  trigram: {model: asr, test: dictated, decode: {beam: 16}, about: A recogniser of words}
  steered: &steered {model: dictation, test: dictated, baseline: trigram, about: With the source}
  no-source: {<<: *steered, source: none, about: With none}
  wrong-source: {<<: *steered, source: wrong, baseline: no-source, about: With a wrong one}
  classes: {model: interpolation, test: dictated, source: none, about: The pure class model}
  interpolation: &smoothed {model: interpolation, test: dictated, baseline: classes}
  maximum: {<<: *smoothed, model: maximum}
  e-testing: {<<: *smoothed, model: e-testing}
  classes-isolated: &isolated
    {model: interpolation, test: word-by-word, source: none, decode: {isolated: true}}
  interpolation-isolated: &with-source {<<: *isolated, source: fr, baseline: classes-isolated}
  maximum-isolated: {<<: *with-source, model: maximum}
  e-testing-isolated: {<<: *with-source, model: e-testing}
  steered-isolated: {<<: *with-source, model: dictation}

commands:
  kneser-ney: [perplexity, $EXP/train/kneser-ney/lm.arpa, $EXP/data/val-200/text.de, --tokenized]
  witten-bell: [perplexity, $EXP/train/witten-bell/lm.arpa, $EXP/data/val-200/text.de, --tokenized]
  classes-perplexity: [perplexity, $EXP/train/interpolation, $EXP/data/test-raw/text.en]
  interpolation-perplexity:
    [perplexity, $EXP/train/interpolation, $EXP/data/test-raw/text.en, --source, $EXP/data/test-raw/text.fr]

comparisons:
  phrase:
    about: Phrase models
    systems: [de, fr, cs]
  multi-target:
    about: One joint model into three languages
    systems: [joint, joint-100, joint-speech]
  dictation:
    about: Dictation of the English for a French sentence
    systems: [trigram, steered]
  tuning:
    about: What tuning and its seed do
    systems: [de-untuned, de-seed-1, de-seed-2, fr-untuned, fr-seed-1, fr-seed-2, cs-untuned]
  components:
    about: What each component of a phrase model adds
    systems:
      [de-monotone, de-mj1, de-mj2, de-window, de-task2, fr-monotone, fr-mj1, fr-mj2, fr-window, cs-monotone]
  dixon:
    about: Table 1 of Dixon et al., with monotone trigram models
    systems: [de-baseline, de-expansion, de-mert, fr-baseline, fr-expansion, fr-mert]
  language-models:
    about: Trigrams of the German, on the first 200 lines of val
    systems: [kneser-ney, witten-bell]
  mono-target:
    about: A joint model for each language, as in Pérez et al.
    systems: [joint-de, joint-fr, joint-cs, joint-de-speech, joint-fr-speech, joint-cs-speech]
  coupling:
    about: Every coupling of recognition and translation
    systems:
      - monotone-1best
      - monotone-nbest
      - monotone-confusion
      - monotone-lattice
      - hmm-1best
      - hmm-lattice
      - single-best
      - forward-backward
      - default-1best
      - default-lattice
  sweep:
    about: Beams and LM weights
    systems: [swept]
  vocabulary:
    about: Vocabulary matching
    systems: [whole, matched]
  units:
    about: Lexical units against words
    systems: [words, macronemes, unit-lattice]
  sources:
    about: Dictation without the right source
    systems: [no-source, wrong-source]
  transtalk:
    about: Figure 6 of Dymetman et al., in continuous speech
    systems: [classes, interpolation, maximum, e-testing, classes-perplexity, interpolation-perplexity]
  isolated:
    about: The same in isolated words
    systems:
      [classes-isolated, interpolation-isolated, maximum-isolated, e-testing-isolated, steered-isolated]
