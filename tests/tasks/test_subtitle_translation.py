import pytest
import srt
import webvtt
from command_line import call

import cascade

PAIRS = [
    ("Tomorrow it will snow in the north.", "Morgen wird es im Norden schneien."),
    ("We expect hail.", "Wir erwarten Hagel."),
    ("Really?", "Wirklich?"),
    ("Rain and wind", "Regen & Wind"),
]
CUES = [
    ("<i>We expect</i>\n<i>hail.</i>", "<i>Wir erwarten Hagel.</i>"),
    ("Tomorrow it will...", "Morgen wird es im"),
    ("...snow in the north.", "Norden schneien."),
    ("- Really?\n- We expect hail.", "- Wirklich?\n- Wir erwarten Hagel."),
    ("{\\an8}Really?", "{\\an8}Wirklich?"),
    ("♪", "♪"),
    ("42", "42"),
]


@pytest.fixture(scope="module")
def model():
    sources, targets = zip(*PAIRS * 5, strict=True)
    return cascade.train_phrase(sources, {"de": targets}, max_phrase_length=9)


def subrip(texts):
    times = (f"00:00:{k:02},000 --> 00:00:{k:02},900" for k in range(len(texts)))
    return "".join(f"{k + 5}\n{t}\n{texts[k]}\n\n" for k, t in enumerate(times))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_subrip_keeps_its_cues_and_a_sentence_spans_them(model, encoding, tmp_path):
    sources, targets = zip(*CUES, strict=True)
    (path := tmp_path / "talk.srt").write_text(subrip(sources), encoding, newline="\r\n")
    model.save(tmp_path / "m")
    lines, _ = call("translate", tmp_path / "m", path)
    assert list(srt.parse("\n".join(lines))) == list(srt.parse(subrip(targets)))


def test_webvtt_keeps_its_notes_settings_and_voices(model):
    def text(first, second):
        return (
            "WEBVTT - Really?\n\nSTYLE\n::cue { color: red }\n\n"
            f"intro\n00:01.000 --> 00:02.000 align:left\n<v Ann Li>{first}</v>\n\n"
            f"NOTE We expect hail.\n\n00:09.000 --> 00:10.000\n{second}\n"
        )

    written = cascade.translate_subtitles(model, text("Rain and wind", "Really?").splitlines())
    assert written == text("Regen &amp; Wind", "Wirklich?")
    assert len(webvtt.from_string(written)) == 2


def test_a_translation_without_spaces_is_shared_out():
    model = cascade.train_phrase(["It will snow, they say."] * 5, {"zh": ["会下雪，他们说。"] * 5})
    written = cascade.translate_subtitles(
        model, subrip(["It will snow,", "they say."]).splitlines()
    )
    assert [cue.content for cue in srt.parse(written)] == ["会下雪，", "他们说。"]


@pytest.mark.parametrize(
    ("lines", "cause"), [(["1", "00:00:01 -> 00:00:02", "Hi"], "line 2"), (["Hi"], "no cues")]
)
def test_damaged_subtitles_are_refused(model, lines, cause):
    with pytest.raises(cascade.DataError, match=cause):
        cascade.translate_subtitles(model, lines)
