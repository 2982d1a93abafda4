import subprocess
import sys
from importlib.util import find_spec

import numpy as np
import pytest
import tones
from command_line import call

import cascade
from cascade import Cascade, DataError, graphs

# Kaldi and pynini each bring an OpenFst, and cannot share a process.
KALDI = """
import sys
import kaldi_decoder, kaldifst, numpy as np
graph, words, *scores = sys.argv[1:]
fst, words = kaldifst.StdFst.read(graph), kaldifst.SymbolTable.read_text(words)
options = kaldi_decoder.FasterDecoderOptions(beam=30, max_active=7000)
decoder = kaldi_decoder.FasterDecoder(fst, options)
for each in scores:
    decoder.decode(kaldi_decoder.DecodableCtc(-np.load(each)))
    _, _, labels, cost = kaldifst.get_linear_symbol_sequence(decoder.get_best_path()[1])
    print(cost.value1 + cost.value2, *map(words.find, labels))
"""
TEXT = ["it will rain tomorrow", "it will be sunny", "tomorrow there will be hail", "all is well"]

needs_kaldi = pytest.mark.skipif(not find_spec("kaldi_decoder"), reason="needs kaldi-decoder")


def check_kaldi_agrees(acoustic, audio, folder):
    g = graphs.language_model(TEXT, smoothing="witten-bell", weight=0.8)
    model = Cascade([*graphs.acoustic(acoustic), graphs.lexicon(acoustic, g), g])
    model.save(folder / "model")
    files = [folder / name for name in ("graph.fst", "words.txt", "scores.npy")]
    call("export", "graph", folder / "model", "-o", files[0], "--words", files[1])
    [utterance] = acoustic.utterances(audio)
    np.save(files[2], model.weights["acoustic"] * np.concatenate(list(utterance)))
    printed = subprocess.check_output([sys.executable, "-c", KALDI, *files], text=True)
    cost, *words = printed.split()
    best = model.decode(audio, beam=60)
    assert (" ".join(words), float(cost)) == (best.text, pytest.approx(best.cost, abs=0.1))
    return best.text


@needs_kaldi
def test_kaldi_decodes_a_tlg(tmp_path):
    said = "all will be well tomorrow"  # with double letters, and bigrams that G lacks
    assert check_kaldi_agrees(tones.network(), tones.audio(tones.say(said)), tmp_path) == said


@needs_kaldi
def test_kaldi_decodes_an_hclg(tmp_path):
    audio = cascade.Audio(min(cascade.demo_data().rglob("*.flac")))
    assert check_kaldi_agrees(cascade.acoustic_model(), audio, tmp_path)


def test_what_has_no_static_graph_is_refused(tmp_path):
    network, g = tones.network(), graphs.language_model(TEXT)
    with pytest.raises(DataError, match="only a recogniser"):
        cascade.write_graph(Cascade([g]), tmp_path / "graph.fst")
    model = Cascade([*graphs.acoustic(network), graphs.lexicon(network, g), g])
    with pytest.raises(DataError, match="max_arcs"):
        cascade.write_graph(model, tmp_path / "graph.fst", max_arcs=10)
    assert not list(tmp_path.iterdir())
