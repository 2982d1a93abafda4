"""The text that users bring, in every command that reads any."""

import gzip
import json
import os
import unicodedata
from contextlib import ExitStack
from functools import cache
from pathlib import Path

import numpy as np
import pytest
import soundfile
import typer
from command_line import call

import cascade
from cascade._cli import app

RELEASED = Path(__file__).parents[1] / "released/2f53c07"
VOICE = RELEASED / "recognizer/acoustic-model"
SOURCE = "Ab cab é.\nAb ba cab.\nBa ca.\nCa ab ba.\nCab ca ab.\n"
TARGET = "Es Tür é.\nEs Tür so.\nSo da.\nDa es so.\nTür da es.\n"
WEIGHTS = cascade.load(RELEASED / "ney").weights
TEXTS = {
    "source": SOURCE,
    "target": TARGET,
    "two": "Es Tür so.\nSo da.\n",
    "links": "0-0 1-1\n0-0 2-1\n0-0 1-1\n1-1 0-0\n0-0 1-2\n",
    "lexicon": "ab A B\nba B A\nca C A\ncab C A B\né A A\ntür C C\nes B C\nso A C\nda B B\n",
    "classes": "es x\ntür y\nso x\nda y\n",
    "tokens": "<blank> 0\n| 1\na 2\nb 3\nc 4\né 5\n",
    "spellings": "ab a b\nba b a\né é\n",
    "units": "A B\nC A\nB A\n",
    "new": "bébé\nabc\nbab\n",
    "pronunciations": "bébé B A B\nabc A B C\nbab B A B B\n",
    "glossary": "cab\tHöfe\nba\tBau\nca\tKai\n",
    "scp": "é a.wav\nb b.wav\n\n",
    "nbest": "".join(
        f"{k} ||| {text} ||| {' '.join(f'{each}= {-n * len(each)}' for each in WEIGHTS)} ||| 0\n"
        for k, n, text in [(0, 1, "Es da so ."), (0, 2, "Es Tür so ."), (1, 1, "So da .")]
    ),
    "plf": "((('é', -1, 1), ('ab', -2, 1),),)\n((('ba', -1, 1),),)\n()\n",
    "slf": "N=2 L=2\nI=0\nI=1\nJ=0 S=0 E=1 W=é a=-1\nJ=1 S=0 E=1 W=ab a=-2\n",
    "kaldi": "é\n0 1 1 1,2,\n0 1 2 2,2,\n1\n\n",
    "words": "<eps> 0\né 1\nab 2\n",
}
PAIR = "--source {source} --target de={target} --order 2 -o out"
HEARD = "--acoustic VOICE --lexicon {lexicon}"
COMMANDS = [
    "train lm {source} -o out",
    f"train asr --text {{source}} {HEARD} -o out",
    f"train asr --text {{source}} {HEARD} --units --unit-list {{units}} -o out",
    "train ctc --tokens {tokens} --lexicon {spellings} --text {source} -o out",
    f"train joint {PAIR} {HEARD}",
    f"train phrase {PAIR} --classes 0 --tokenized --alignment de={{links}} --lm-text {{two}}",
    f"train hmm {PAIR}",
    f"train dictation {PAIR} {HEARD} --method interpolation --classes {{classes}}",
    "translate @ney {source} --json",
    "translate @ney {plf} --from plf --json",
    "transcribe @recognizer {scp} --json",
    "dictate @dictation --source {two} {scp} --json",
    "subtitles @joint {scp} -o out",
    "sweep @coupled {scp} --transcript {two} --reference {two} --beams 9 --lm-weights 9 --json",
    "tune @ney {source} --reference {target} --iterations 1 -o out",
    "tune @ney --nbest-list {nbest} --reference {two} -o out",
    "score {source} --reference {target} --metric chrf --metric wer",
    "perplexity lm.arpa {source}",
    "perplexity @dictation-triclass {source} --source {target}",
    "lattice {plf} {slf} --to plf",
    "lattice {kaldi} --words {words} --to kaldi",
    "lattice {plf} --oracle {new}",
    "edit @recognizer --words {new} --pronunciations {pronunciations} --lexicon {lexicon} -o out",
    "edit @phrase --glossary de={glossary} -o out",
    "draw @ney --input {source} --to dot",
    "draw {kaldi} --from kaldi --symbols {words} --to dot",
]


@pytest.fixture(scope="module")
def outcome(tmp_path_factory):
    """What a command prints and writes, when `form` gives the bytes of each of its texts."""
    around = tmp_path_factory.mktemp("around")
    for seed, name in enumerate(["a.wav", "b.wav"]):
        soundfile.write(around / name, tones(seed), 16000)
    cascade.train_lm(SOURCE.splitlines(), around / "lm.arpa")

    @cache
    def run(command, form=str.encode, *options, piped=False, status=0):
        folder, paths = tmp_path_factory.mktemp("run"), {}
        for each in around.iterdir():
            (folder / each.name).symlink_to(each)
        with ExitStack() as stack:
            stack.enter_context(pytest.MonkeyPatch.context()).chdir(folder)
            arguments = []
            for word in command.split():
                for name in (each for each in TEXTS if f"{{{each}}}" in word):
                    paths[name] = folder / f"{len(arguments)}.{name}"
                    if piped:
                        paths[name].symlink_to(pipe_of(form(TEXTS[name]), stack))
                    else:
                        paths[name].write_bytes(form(TEXTS[name]))
                word = word.format(**{name: path.name for name, path in paths.items()})
                arguments.append(word.replace("@", f"{RELEASED}/").replace("VOICE", str(VOICE)))
            lines, errors = call(*arguments, *options, status=status)
        if command.startswith("sweep"):
            lines = [{**json.loads(line), "real_time_factor": 0} for line in lines]
        files = filter(Path.is_file, [folder / "out", *folder.glob("out/**/*")])
        written = {file.relative_to(folder): file.read_bytes() for file in files}
        assert status or lines or written
        return errors if status else (lines, written)

    return run


def tones(seed):
    return 0.3 * np.sin(np.random.default_rng(seed).uniform(0.1, 2.5, 10).repeat(1600).cumsum())


def pipe_of(data, stack):
    reading, writing = os.pipe()
    os.write(writing, data)
    os.close(writing)
    stack.callback(os.close, reading)
    return f"/dev/fd/{reading}"


def marked_crlf_nfd_tabs_no_final_newline(text):
    text = text.replace(" ", "\t").replace("\n", "\r\n").removesuffix("\r\n")
    return unicodedata.normalize("NFD", text).encode("utf-8-sig")


def gzip_utf16_returns_no_break_spaces(text):
    return gzip.compress(text.replace(" ", "\xa0").replace("\n", "\r").encode("utf-16-be"))


def cp1252(text):
    return text.encode("cp1252")


def inner_breaks(text):
    return text.replace(" ", "\r", 1).replace(" ", "\u2028").encode()


@pytest.mark.parametrize("command", COMMANDS)
@pytest.mark.parametrize(
    "form", [marked_crlf_nfd_tabs_no_final_newline, gzip_utf16_returns_no_break_spaces]
)
def test_an_ordinary_file_gives_the_same_result(outcome, command, form):
    assert outcome(command, form) == outcome(command)


@pytest.mark.parametrize("command", COMMANDS)
def test_a_legacy_code_page_gives_the_same_result_or_a_refusal(outcome, command):
    assert "--encoding" in outcome(command, cp1252, status=1)
    assert outcome(command, cp1252, "--encoding", "cp1252") == outcome(command)


@pytest.mark.parametrize("command", COMMANDS)
def test_a_return_or_u2028_inside_a_line_is_white_space_even_in_a_pipe(outcome, command):
    assert outcome(command, inner_breaks, piped=True) == outcome(command)


def test_every_command_that_reads_text_takes_an_encoding():
    def lacking(command, name):
        if not hasattr(command, "list_commands"):
            return [] if any(each.name == "encoding" for each in command.params) else [name]
        names = command.list_commands(None)
        return [found for each in names for found in lacking(command.get_command(None, each), each)]

    without_text = {"live", "restrict", "info", "demo", "recipe", "phrase-table", "graph", "fst"}
    assert set(lacking(typer.main.get_command(app), "")) <= without_text


TRAINERS = {
    "joint": lambda *texts, **options: cascade.train_joint(*texts, speech=False, **options),
    "phrase": lambda *texts, **options: cascade.train_phrase(*texts, classes=0, **options),
    "hmm": cascade.train_hmm,
}


@pytest.mark.parametrize("kind", ["joint", "phrase", "ney", "moses", "joint-with-branches"])
def test_an_empty_line_gives_an_empty_line(kind):
    (alone,), _ = call("translate", RELEASED / kind, input="Ab ba")
    assert call("translate", RELEASED / kind, input="\nAb ba\n \t\n")[0] == ["", alone, ""]


@pytest.mark.parametrize("kind", [*TRAINERS, "dictation"])
def test_in_training_a_pair_with_an_empty_or_endless_line_is_dropped_and_counted(
    kind, tmp_path, caplog
):
    def dictation(*texts):
        lexicon = TEXTS["lexicon"].splitlines()
        return cascade.train_dictation(*texts, acoustic=VOICE, lexicon=lexicon)

    def saved(name, sources, targets):
        texts = SOURCE.splitlines() + sources, {"de": TARGET.splitlines() + targets}
        TRAINERS.get(kind, dictation)(*texts).save(tmp_path / name)
        return {file.name: file.read_bytes() for file in (tmp_path / name).glob("*.fst")}

    assert saved("gaps", ["", "Ab", "ab " * 1001], ["Es", " ", "es"]) == saved("clean", [], [])
    assert "dropped 2 of 8 pairs with an empty line" in caplog.text
    assert "dropped 1 of 8 pairs with over 1,000 words on a side" in caplog.text


ODD = ["|", "|||", "a|b", "[x]", "\\", "\\\\n", "<s>", "</s>", "<eps>", "<unk>", "<phi>", "#0"]
ODD += ["&amp;", "\\<s>", "*EPS*", "@-@"]


def odd_words(tokenized):
    return [word for word in ODD if tokenized or word != "[x]"]  # which in prose is three


@pytest.mark.parametrize("tokenized", [True, False])
@pytest.mark.parametrize("kind", TRAINERS)
def test_odd_words_are_ordinary_words_in_translation(kind, tokenized, tmp_path):
    """Each is learned as a source and as a target, and is copied where it was never seen."""
    pairs = [(f"w{k}", word) for k, word in enumerate(odd_words(tokenized))]
    pairs += [(word, f"v{k}") for k, word in enumerate(odd_words(tokenized))]
    count = len(pairs)
    pairs = [(f"a {f} b", f"c {e} d") for f, e in pairs] + pairs + [("a", "c"), ("b", "d")] * 2
    sources, targets = (list(side) * 2 for side in zip(*pairs, strict=True))
    TRAINERS[kind](sources, {"xx": targets}, tokenized=tokenized).save(tmp_path / "seen")
    asked = "\n".join(sources[:count])
    assert call("translate", tmp_path / "seen", input=asked)[0] == targets[:count]
    listed, _ = call("translate", tmp_path / "seen", "--nbest", 1, "--json", input=asked)
    assert [json.loads(line)["translations"]["xx"] for line in listed] == targets[:count]
    plain = TRAINERS[kind](["a", "b", "a b"], {"xx": ["c", "d", "c d"]}, tokenized=tokenized)
    assert [plain.decode(f"a {word} b").text for word in ODD] == [f"c {word} d" for word in ODD]


@pytest.mark.parametrize("tokenized", [True, False])
def test_odd_words_are_ordinary_words_in_language_models_and_scores(tokenized, tmp_path):
    def perplexity(words):
        lines = [f"a {word} b {words[0]}" for word in words]
        cascade.train_lm(lines, tmp_path / "lm", tokenized=tokenized)
        return cascade.perplexity(tmp_path / "lm", lines, tokenized=tokenized)

    words = odd_words(tokenized)
    assert perplexity(words) == perplexity([f"w{k}" for k in range(len(words))])
    said, meant = " ".join(ODD[1:]), " ".join(ODD)
    assert cascade.score([said], [[meant]], metric="wer", tokenized=True).value == 100 / len(ODD)


def test_odd_words_are_ordinary_words_in_ctc(tmp_path):
    tokens = ["<blank>", "_", *(f"t{k}" for k in range(len(ODD)))]
    lexicon = [f"{word} t{k}" for k, word in enumerate(ODD)]
    options = {"lexicon": lexicon, "text": [" ".join(ODD)], "tokenized": True}
    cascade.train_ctc(tokens, separator="_", **options).save(tmp_path / "ctc")
    columns = [column for k in range(len(ODD)) for column in (k + 2, 1)]
    np.save(tmp_path / "said.npy", np.log(np.eye(len(tokens))[columns] + 1e-9))
    assert call("transcribe", tmp_path / "ctc", tmp_path / "said.npy")[0] == [" ".join(ODD)]


@pytest.mark.parametrize("word", ["|||", "<s>", "<eps>", "#0"])
def test_odd_words_are_ordinary_words_in_speech(word):
    said, text = cascade.Audio.from_samples(tones(0), 16000), [word, f"{word} {word}"]
    options = {"acoustic": VOICE, "lexicon": [f"{word} B"], "tokenized": True}
    for model, input in [
        (cascade.train_asr(text=text, **options), said),
        (cascade.train_joint(text, {"xx": text}, **options), said),
        (cascade.train_dictation(text, {"xx": text}, **options), cascade.Dictation(word, said)),
    ]:
        assert set(model.decode(input).text.split()) == {word}


@pytest.mark.parametrize("format", ["plf", "slf", "kaldi"])
def test_odd_words_are_ordinary_words_in_lattices(format):
    lines, _ = call("translate", RELEASED / "moses", "--to", format, input="\n".join(ODD))
    lattices = "\n".join(lines)
    assert call("lattice", input=lattices)[0] == ODD
    assert call("translate", RELEASED / "moses", "--from", format, input=lattices)[0] == ODD


@pytest.mark.parametrize("kind", ["joint", "phrase", "ney", "glossary"])
def test_an_unknown_word_is_copied_through_and_counted(kind):
    (line,), errors = call("translate", RELEASED / kind, input="Ca Oz ab Oz.")
    assert line.count("Oz") == 2 and "Ca" not in line
    assert "unknown words copied through: 2 (most often: oz)" in errors


@pytest.mark.parametrize(
    "command",
    [
        *(f"train {kind} {PAIR.replace('target}', 'two}')}" for kind in [*TRAINERS, "dictation"]),
        "train phrase --source {two} --target de={two} --tokenized --alignment de={links} -o out",
        "score {source} --reference {target} --reference {two}",
        "tune @ney {source} --reference {two} -o out",
        "dictate @dictation --source {source} {scp}",
        "sweep @coupled {scp} --transcript {two} --reference {target}",
        "sweep @coupled {scp} --transcript {source} --reference {two}",
        "perplexity @dictation-triclass {source} --source {two}",
        "lattice {slf} {slf} --oracle {source}",
    ],
)
def test_files_of_different_lengths_get_a_refusal_with_both_counts(outcome, command):
    assert {"5", "2"} <= set(outcome(command, status=1).replace(";", " ").split())


@pytest.mark.parametrize(
    "command", [*COMMANDS[:2], *COMMANDS[3:7], f"train dictation {PAIR} {HEARD}"]
)
def test_a_corpus_too_small_for_kneser_ney_gets_a_fallback_and_a_line(outcome, command, caplog):
    outcome.__wrapped__(command)
    assert "Kneser-Ney" in caplog.text


def test_a_sentence_given_in_python_may_have_a_mark_and_a_line_end():
    model = cascade.load(RELEASED / "phrase")
    assert model.decode("\ufeffAb ba\r\n").text == model.decode("Ab ba").text
