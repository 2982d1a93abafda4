title: "LibriSpeech: a network against the Gaussian model"
about: >
  Audiobooks, read by speakers whom neither acoustic model was trained on. Both recognisers have
  the general English language model.

corpus: {url: https://www.openslr.org/resources/12, checksums: SHA256SUMS}
languages: [en]

default: [clean]

sets:
  dev: {prepare: [prepare.py, dev-clean], first: 300}
  test: {prepare: [prepare.py, test-clean], about: test-clean}
  other: {prepare: [prepare.py, test-other], about: "test-other, which is harder"}

models:
  gaussian: {kind: asr}
  network: {kind: asr, acoustic: facebook/wav2vec2-base-960h}

systems:
  gaussian: &gaussian {model: gaussian, about: The embedded Gaussian model}
  network: &network {model: network, baseline: gaussian, about: wav2vec2-base-960h}
  gaussian-other: {<<: *gaussian, test: other}
  network-other: {<<: *network, test: other, baseline: gaussian-other}
  network-tuned: {model: network, tune: dev, baseline: network, about: With tuned weights}

comparisons:
  clean:
    about: test-clean
    systems: [gaussian, network]
  other:
    about: test-other
    systems: [gaussian-other, network-other]
  tuning:
    about: Weights that are tuned on 300 utterances of dev-clean
    systems: [network, network-tuned]
