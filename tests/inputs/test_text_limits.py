"""Past a limit the refusal is quick, and takes little memory."""

import bz2
import gzip
import lzma
import os

import capped
import pytest
from command_line import call

from cascade import DataError
from cascade._io import compression, files, text

READ = """
import sys
from cascade import DataError
from cascade._io import files, text
ways = files.read_bytes, text.read_lines, lambda path: files.Content(path).mapped()
for read, path in zip(ways, sys.argv[1:]):
    try:
        read(path)
    except DataError as error:
        print(error)
"""


def test_a_bomb_is_refused_whether_it_is_read_whole_streamed_or_copied(tmp_path):
    paths = [tmp_path / packer.__name__ for packer in (gzip, bz2, lzma)]
    for path, packer in zip(paths, (gzip, bz2, lzma), strict=True):
        path.write_bytes(packer.compress(b"a" * 1_000_000) * 4000)
    lines, _ = capped.python(READ, *paths, megabytes=300)
    assert len(lines) == 3 and all("unpacks to over 200 times its size" in each for each in lines)


def test_honest_data_of_any_size_is_unpacked(tmp_path, monkeypatch):
    monkeypatch.setattr(compression, "_FREE_BYTES", 0)
    content = "".join(f"-{k % 977 / 100} word{k % 50} word{k % 7}\n" for k in range(20_000))
    (tmp_path / "in").write_bytes(gzip.compress(content.encode()))
    assert text.read_text(tmp_path / "in") == content


def test_what_is_read_whole_must_fit_in_memory(monkeypatch):
    monkeypatch.setattr(os, "sysconf", lambda name: 4096)
    with pytest.raises(DataError, match="over half of the"):
        files.read_bytes("/dev/zero")


def test_an_endless_line_is_refused():
    code = """
from itertools import chain, repeat
from cascade._io.text import line_blocks
try:
    list(line_blocks(chain([b"first\\n"], repeat(b"word " * 10_000)), "pipe", None))
except ValueError as error:
    print(error)
"""
    (line,), _ = capped.python(code, megabytes=300)
    assert line.startswith("pipe, line 2: it has over 200,000,000 characters")


def test_a_line_that_is_too_long_to_score_is_refused(tmp_path):
    (path := tmp_path / "in").write_text("short\n" + "a " * 5_000_000)
    errors = capped.refusal("score", path, "--reference", path, "--metric", "wer")
    assert "line 2: it has 10,000,000 characters, and at most 500,000" in errors


def test_no_pattern_takes_the_square_of_a_line_s_length(tmp_path):
    code = """
import sys
from pathlib import Path
import cascade
from cascade._io.kinds import kind_of
from cascade._text import moses
policy = cascade.TextPolicy(False, "en", ("de",))
for start, part in [("/", "."), ("&", "a"), ("", "&a"), ("", "DOT"), ("", "("), ("", "() "),
                    ("((('", "\\\\"), ("N=1 ", "a='"), ("u ", "ark,"), ("u x", "["), ("u x", ":1"),
                    ("u\\n0 1 a ", "1"), ("", "\\t"), ("u [", " ")]:
    line = start + part * 40_000 + "x |"
    moses.tokenize(line, "en")
    policy.split(line)
    for name in "in.scp", "in":
        (path := Path(sys.argv[1], name)).write_text(line)
        kind_of(path)
    for format in "plf", "slf", "kaldi":
        try:
            cascade.read_lattices(path, format)
        except cascade.DataError:
            pass
"""
    capped.python(code, tmp_path)


def test_lattices_or_audio_in_a_pipe_are_not_translated_as_words(weather_spanish):
    for kind, data in ("plf", b"((('snow', -1, 1),),)\n"), ("audio", b"RIFF....WAVEfmt "):
        assert f"--from {kind}" in call("translate", weather_spanish, input=data, status=1)[1]
    assert "pipe it in" in call("translate", weather_spanish, "Snow in Oz.", status=1)[1]
