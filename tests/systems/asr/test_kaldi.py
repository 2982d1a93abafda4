import contextlib
import math
import random
import struct

import numpy as np
import pynini
import pytest
import pywrapfst
from command_line import call
from model_files import CHAIN, PLAIN
from random_fsts import best_cost, make_fst

import cascade
from cascade import CascadeError, DataError, Frames
from cascade._sources.acoustic.kaldi_model import read_model

CHAIN_PDFS = [1, 0, 3, 2]
IDS, WORDS = ["1", "2", "3", "4"], ["rain", "snow", "[noise]"]
ARCS = [
    (0, 1, "2", "rain", 0.5),
    (1, 1, "1", "<eps>", 0.25),
    (1, 0, "<eps>", "<eps>", 0.125),
    (0, 2, "4", "snow", 1),
    (2, 2, "3", "<eps>", 0.5),
    (2, 0, "<eps>", "[noise]", 0.75),
]
HCLG = make_fst(ARCS, {0: 0.25}, IDS, WORDS)

RNG = np.random.default_rng(0)
WEIGHTS, MEANS, VARIANCES = [0.3, 0.7], RNG.normal(size=(2, 2, 2)), RNG.uniform(0.5, 2, (2, 2, 2))


def bracketed(values):
    return f"[ {' '.join(map(str, np.ravel(values)))} ]"


GMMS = PLAIN + "<DIMENSION> 2 <NUMPDFS> 2 "
for means, variances in zip(MEANS, VARIANCES, strict=True):
    GMMS += f"""<DiagGMM> <WEIGHTS> {bracketed(WEIGHTS)}
    <MEANS_INVVARS> {bracketed(means / variances)}
    <INV_VARS> {bracketed(1 / variances)} </DiagGMM> """


@pytest.fixture
def system(tmp_path):
    def write(model, kind="vector"):
        pywrapfst.convert(HCLG, kind).write(str(tmp_path / "HCLG.fst"))
        (tmp_path / "final.mdl").write_text(model)
        HCLG.output_symbols().write_text(str(tmp_path / "words.txt"))
        return [tmp_path / name for name in ("HCLG.fst", "final.mdl", "words.txt")]

    return write


def by_composition(costs, pdfs):
    arcs = [
        (t, t + 1, id, id, float(frame[pdf]))
        for t, frame in enumerate(costs)
        for id, pdf in zip(IDS, pdfs, strict=True)
    ]
    return best_cost([make_fst(arcs, {len(costs): 0}, IDS, IDS), HCLG])


@pytest.mark.parametrize("kind", ["vector", "const"])
def test_a_chain_model_s_scores_cost_what_pynini_finds(system, kind):
    model = cascade.import_kaldi(*system(CHAIN + "<Nnet3> and so on", kind))
    for seed in range(5):
        scores = np.random.default_rng(seed).normal(0, 2, (20, 4))
        best, lattice = model.decode(Frames(scores), beam=math.inf), model.lattice(Frames(scores))
        assert best.cost == pytest.approx(by_composition(-scores, CHAIN_PDFS), abs=1e-3)
        assert lattice.best().cost == pytest.approx(best.cost, abs=1e-3)
        assert lattice.best().text == best.text and set(best.text.split()) == {"rain", "snow"}


def test_a_binary_chain_model_reads_as_its_text(tmp_path):
    def numbers(*values):
        return b"".join(struct.pack("<bf" if v == 0.5 else "<bi", 4, v) for v in values)

    def vector(*values):
        return numbers(len(values)) + struct.pack(f"<{len(values)}i", *values)

    states = numbers(2, 0, 1, 2, 0, 0.5, 1, 0.5, -1, -1, 0)
    topology = vector(1, 2) + vector(-1, 0, 0) + numbers(-1, 1) + states
    (tmp_path / "final.mdl").write_bytes(
        b"\0B<TransitionModel> <Topology> %b</Topology> <Tuples> %b</Tuples> "
        b"<LogProbs> FV %b</LogProbs> </TransitionModel> "
        % (topology, numbers(2, 1, 0, 0, 1, 2, 0, 2, 3), numbers(5) + bytes(20))
    )
    assert read_model(tmp_path / "final.mdl").pdfs.tolist() == CHAIN_PDFS


def test_features_are_scored_by_the_gaussians(system, tmp_path):
    cascade.import_kaldi(*system(GMMS), acoustic_scale=1).save(tmp_path / "asr")
    x = np.random.default_rng(1).normal(size=(30, 2))
    densities = np.exp(-((x[:, None, None] - MEANS) ** 2) / (2 * VARIANCES))
    costs = -np.log((densities / np.sqrt(2 * np.pi * VARIANCES)).prod(axis=3) @ WEIGHTS)
    best = cascade.load(tmp_path / "asr").decode(Frames(x))
    assert best.cost == pytest.approx(by_composition(costs, [1, 1, 0, 0]), abs=1e-3)


@pytest.mark.parametrize(
    "change",
    [
        {"pdfs": 3},
        {"frame_rate": np.nan},
        {"sizes": [5, -1]},
        {"terms": np.ones((4, 4))},
        {"terms": np.ones(4)},
        {"terms": np.full((4, 5), np.nan)},
        {"utterances": ["u"], "means": np.ones((1, 3))},
        {"means": np.array([print])},
    ],
)
def test_saved_arrays_that_do_not_fit_are_refused(system, tmp_path, change):
    cascade.import_kaldi(*system(GMMS)).save(tmp_path / "asr")
    path = tmp_path / "asr/acoustic-model/kaldi.npz"
    np.savez(path, **dict(np.load(path)) | change)
    with pytest.raises(DataError, match=r"kaldi\.npz"):
        cascade.load(tmp_path / "asr")


@pytest.mark.filterwarnings("error")
def test_likelihoods_that_overflow_are_refused(system):
    model = GMMS.replace(bracketed(1 / VARIANCES[0]), bracketed([1e30] * 4))
    with pytest.raises(DataError, match="u: its likelihoods overflow"):
        cascade.import_kaldi(*system(model)).decode(Frames(np.full((3, 2), 1e8), id="u"))


def test_the_command_s_model_couples_and_a_bad_matrix_fails_alone(system, tmp_path):
    call("import", "kaldi", *system(CHAIN), "-o", tmp_path / "asr")
    pairs = make_fst([(0, 0, "rain", "Regen", 0), (0, 0, "snow", "Schnee", 0)], {0: 0})
    german = cascade.Cascade([cascade.Component("words", pairs)])
    (cascade.load(tmp_path / "asr") @ german).save(tmp_path / "both")
    good = np.where(np.eye(4)[[0, 1, 1, 2, 3, 0]], 0, -np.inf)
    inputs = [Frames(each, id="u") for each in (good + np.nan, good[:, 1:], good)]
    nan, narrow, fine = cascade.load(tmp_path / "both").decode_all(inputs, strict=False)
    assert "u: frame 0 has NaN" in nan.error and "u: 3 values a frame" in narrow.error
    assert (fine.source, fine.text) == ("rain snow rain", "Regen Schnee Regen")


def test_files_that_do_not_belong_together_are_named(system):
    hclg, model, words = system(PLAIN)
    with pytest.raises(DataError, match="not a binary OpenFst file"):
        cascade.import_kaldi(words, model, words)
    with pytest.raises(DataError, match="no Kaldi transition model"):
        cascade.import_kaldi(hclg, hclg, words)
    with pytest.raises(DataError, match="writes the word 2 "):
        cascade.import_kaldi(hclg, model, ["rain 1"])
    with pytest.raises(DataError, match="takes no features"):
        cascade.import_kaldi(hclg, model, words, cmvn=words)
    with pytest.raises(DataError, match=r"writes the word 1 \('rain'\)"):
        cascade.import_kaldi(hclg, model, ["snow 1", "rain 2", "[noise] 3"])
    pynini.accep("z").write(str(hclg))
    with pytest.raises(DataError, match="transition id 122, but the model has 4"):
        cascade.import_kaldi(hclg, model, words)


@pytest.mark.parametrize(("which", "kind"), [(0, "vector"), (0, "const"), (1, "vector")])
def test_a_damaged_file_is_refused_or_works(system, which, kind):
    files, rng = system(GMMS, kind), random.Random(0)
    whole = files[which].read_bytes().rstrip()
    for _ in range(100):
        at = rng.randrange(len(whole))
        files[which].write_bytes(whole[:at] + rng.randbytes(1) + whole[at + 1 :])
        with contextlib.suppress(CascadeError):
            cascade.import_kaldi(*files).decode(Frames(np.ones((5, 2))))
    files[which].write_bytes(whole[:-5])
    with pytest.raises(DataError, match="cut short"):
        cascade.import_kaldi(*files)


@pytest.fixture
def yesno(shared):
    folder = shared / "formats/kaldi-yesno"
    said = dict(line.split(" ", 1) for line in (folder / "text").read_text().splitlines())
    files = [folder / name for name in ("HCLG.fst", "final.mdl", "words.txt")]
    return folder, files, said, cascade.read_frames(folder / "raw_mfcc_test_yesno.1.scp")


def test_yesno_has_no_errors_and_kaldi_s_paths_and_costs(yesno, tmp_path):
    folder, files, said, recordings = yesno
    statistics = {"cmvn": folder / "cmvn_test_yesno.ark", "utt2spk": folder / "utt2spk"}
    cascade.import_kaldi(*files, **statistics).save(tmp_path / "asr")
    model = cascade.load(tmp_path / "asr")
    kaldi = {each.id: each for each in cascade.read_lattices(folder / "lat.1.gz")}
    assert len(recordings) == len(kaldi) == 29
    for frames in recordings:
        theirs = kaldi[frames.id].with_weights({"acoustic": 1 / 12}).best()
        ours = model.lattice(frames).best()
        assert model.decode(frames).text == ours.text == theirs.text == said[frames.id].strip()
        assert ours.features["acoustic"] == pytest.approx(theirs.features["acoustic"], abs=0.05)
        assert ours.features["source_lm"] == pytest.approx(theirs.features["source_lm"], abs=1e-3)


def test_raw_features_without_statistics_lose_their_own_mean(yesno, caplog):
    _, files, said, recordings = yesno
    model = cascade.import_kaldi(*files)
    for frames in recordings[:3]:
        assert model.decode(Frames(frames._matrix() + 50)).text == said[frames.id].strip()
    assert caplog.text.count("no CMVN statistics") == 1


def test_the_commands_tell_features_from_audio_and_run_pipes_only_if_allowed(system, tmp_path):
    call("import", "kaldi", *system(CHAIN), "-o", tmp_path / "asr")
    rows = "\n".join(" ".join(map(str, row)) for row in 50 * (np.eye(4)[[0, 1, 1, 2, 3, 0]] - 1))
    (tmp_path / "scores.ark").write_text(f"u [\n{rows} ]\n")
    (tmp_path / "matrix").write_text(f" [\n{rows} ]\n")
    (tmp_path / "piped.scp").write_text(f"u cat {tmp_path / 'matrix'} |\n")
    heard = ["rain snow rain"]
    assert call("transcribe", tmp_path / "asr", tmp_path / "scores.ark")[0] == heard
    command = "transcribe", tmp_path / "asr", tmp_path / "piped.scp", "--from", "scores"
    assert "--allow-pipes" in call(*command, status=1)[1]
    assert call(*command, "--allow-pipes")[0] == heard
