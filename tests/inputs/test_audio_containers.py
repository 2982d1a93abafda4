"""Each container and codec of docs/formats.md, as the ffmpeg program writes and reads it."""

import shutil
import subprocess

import numpy as np
import pytest
import soundfile
from command_line import call
from conftest import require

from cascade import Audio, DataError
from cascade._io.kinds import kind_of
from cascade._tasks.demo import DATA

SECONDS = 4
# Noise and then a tone, so that a length guessed from the first frames' bit rate is far too short.
SOUND = f"aevalsrc='if(lt(t,1),random(0)-0.5,sin(2765*t)/4)':d={SECONDS}"
PICTURE = "color=size=32x32:rate=5:duration="
FRAGMENTS = "-movflags empty_moov -frag_duration 700000"

# The muxer and the codec's options, and the most samples in a frame.
FORMATS = {
    "wav": ("wav", 1),
    "wav 24 bits": ("wav -c:a pcm_s24le", 1),
    "wav float": ("wav -c:a pcm_f32le", 1),
    "wav a-law": ("wav -c:a pcm_alaw", 1),
    "wav adpcm": ("wav -c:a adpcm_ima_wav", 2041),
    "wav gsm": ("wav -c:a gsm_ms -ar 8000 -ac 1", 320),
    "wav mp3": ("wav -c:a libmp3lame -q:a 4", 1152),
    "rf64": ("wav -rf64 always", 1),
    "w64": ("w64", 1),
    "aiff": ("aiff", 1),
    "au": ("au", 1),
    "caf": ("caf", 1),
    "flac": ("flac", 1),
    "wavpack": ("wv", 1),
    "ogg vorbis": ("ogg -c:a libvorbis", 1024),
    "ogg opus": ("ogg -c:a libopus", 960),
    "ogg flac": ("ogg -c:a flac", 1),
    "ogg speex": ("ogg -c:a libspeex -ar 16000", 640),
    "mp3": ("mp3", 1152),
    "mp3 variable": ("mp3 -q:a 4", 1152),
    "mp2": ("mp2", 1152),
    "aac": ("adts", 1024),
    "ac3": ("ac3", 1536),
    "m4a": ("ipod -vn", 1024),
    "m4a alac": ("ipod -vn -c:a alac", 1),
    "wma": ("asf -vn", 2048),
    "webm opus": ("webm -vn -c:a libopus", 960),
    "webm video": ("webm -c:v libvpx -c:a libvorbis", 1024),
    "mp4 video": ("mp4 -c:v mpeg4", 1024),
    "mov video": ("mov -c:v mpeg4 -c:a pcm_s16le", 1),
    "mkv video": ("matroska -c:v mpeg4 -c:a aac", 1024),
    "mkv 5.1": ("matroska -vn -c:a ac3 -ac 6", 1536),
    "avi video": ("avi -c:v mpeg4 -c:a libmp3lame", 1152),
    "flv video": ("flv -c:a aac", 1024),
    "ts video": ("mpegts -c:v mpeg4 -c:a aac", 1024),
}
UNDECLARED = "mp2", "ac3"  # nothing in them tells that more should follow


def ffmpeg(*arguments):
    require(shutil.which("ffmpeg"), "Debian's ffmpeg")
    command = ["ffmpeg", "-nostdin", "-v", "error", "-y", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, check=True).stdout


def read(path):
    with Audio(path)._open() as signal:
        return np.concatenate([np.zeros(0), *signal.mono(signal.rate)]), signal.rate


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    """One run writes them all. The `pipe:` protocol cannot seek, whatever lies behind it."""
    require(shutil.which("ffmpeg"), "Debian's ffmpeg")
    folder = tmp_path_factory.mktemp("containers")
    pipes = {name: (folder / f"{name}, piped").open("wb") for name in FORMATS}
    command = f"ffmpeg -v error -f lavfi -i {SOUND}:s=48000 -f lavfi -i {PICTURE}{SECONDS}".split()
    for name, (options, _) in FORMATS.items():
        output = ["-ac", "2", *["-vn"] * ("video" not in name), "-f", *options.split()]
        is_mp4 = options.startswith(("ipod", "mp4", "mov"))
        command += [*output, *["-movflags", "faststart"] * is_mp4, f"file:{folder / name}"]
        command += [*output, *FRAGMENTS.split() * is_mp4, f"pipe:{pipes[name].fileno()}"]
    descriptors = [each.fileno() for each in pipes.values()]
    subprocess.run(command, pass_fds=descriptors, stdin=subprocess.DEVNULL, check=True)
    for each in pipes.values():
        each.close()
    return folder


@pytest.mark.parametrize("ending", ["", ", piped"])
@pytest.mark.parametrize("name", FORMATS)
def test_we_read_what_ffmpeg_reads(written, caplog, name, ending):
    path = written / (name + ending)
    samples, rate = read(path)
    # ffmpeg itself reads nothing of these, once it has written them to a pipe.
    reference = written / name if name in ("rf64", "w64", "aiff") else path
    expected = np.frombuffer(ffmpeg("-i", reference, "-ac", 1, "-f", "f32le", "-"), np.float32)
    assert abs(len(samples) - len(expected)) <= FORMATS[name][1]
    assert len(samples) / rate == pytest.approx(SECONDS, abs=0.15)
    assert np.abs(np.fft.rfft(samples[-rate - rate // 2 :][:rate])).argmax() == 440
    assert not caplog.messages
    assert name in UNDECLARED or kind_of(path) == "audio"


@pytest.mark.parametrize("name", [name for name in FORMATS if name not in UNDECLARED])
def test_a_cut_file_gives_what_there_is_and_a_warning(written, tmp_path, caplog, name):
    data = (written / name).read_bytes()
    (tmp_path / "cut").write_bytes(data[: len(data) * 4 // 5 + 1])
    samples, rate = read(tmp_path / "cut")
    assert 0.5 < len(samples) / rate < SECONDS
    assert len(caplog.messages) == 1 and "cut: the file is cut short" in caplog.text


@pytest.mark.parametrize("name", ["flac", "m4a", "webm opus", "ogg opus", "mp4 video"])
def test_so_does_a_cut_stream(written, tmp_path, caplog, name):
    data = (written / f"{name}, piped").read_bytes()
    (tmp_path / "cut").write_bytes(data[: len(data) * 4 // 5])
    assert len(read(tmp_path / "cut")[0]) and "cut: the file is cut short" in caplog.text


def test_a_cut_flac_is_exact_as_far_as_it_goes(written, tmp_path):
    (tmp_path / "cut").write_bytes((written / "flac").read_bytes()[:-3000])
    part, whole = read(tmp_path / "cut")[0], read(written / "flac")[0]
    assert 0.8 * len(whole) < len(part) < len(whole) and (part == whole[: len(part)]).all()


@pytest.mark.parametrize("name", ["flac", "mp3", "aac", "m4a", "ogg vorbis", "webm opus"])
def test_what_follows_damage_is_read(written, tmp_path, caplog, name):
    data = bytearray((written / name).read_bytes())
    data[(at := len(data) * 7 // 10) : at + 900] = b"\x55" * 900
    (tmp_path / "a").write_bytes(data)
    samples, rate = read(tmp_path / "a")
    assert len(samples) / rate > (1.5 if " " in name else 3.5)  # a whole page or cluster is lost
    assert len(samples) / rate > SECONDS - 0.05 or "a: the file is damaged" in caplog.text


@pytest.mark.parametrize("suffix", ["mp3", "ogg", "opus", "aac"])
@pytest.mark.parametrize("second", ["-ar 48000 -ac 2", "-ar 16000 -ac 1"])
def test_joined_files_are_read_to_the_end(tmp_path, caplog, suffix, second):
    paths = tmp_path / f"a.{suffix}", tmp_path / f"b.{suffix}"
    ffmpeg("-f", "lavfi", "-i", f"{SOUND}:s=48000", "-ac", 2, paths[0], *second.split(), paths[1])
    (tmp_path / "both").write_bytes(b"".join(each.read_bytes() for each in paths))
    samples, rate = read(tmp_path / "both")
    assert len(samples) / rate == pytest.approx(2 * SECONDS, abs=0.25)
    assert not caplog.messages
    assert np.abs(np.fft.rfft(samples[-rate - rate // 2 :][:rate])).argmax() == 440


def test_sound_that_starts_late_keeps_in_step_with_the_picture(tmp_path):
    late = "-itsoffset", 2, "-f", "lavfi", "-i", SOUND
    ffmpeg("-f", "lavfi", "-i", f"{PICTURE}6", *late, "-c:v", "mpeg4", path := tmp_path / "a.mkv")
    samples, rate = read(path)
    assert np.flatnonzero(np.abs(samples) > 0.1)[0] / rate == pytest.approx(2, abs=0.05)


def test_a_tag_in_a_legacy_code_page_does_no_harm(tmp_path):
    ffmpeg("-f", "lavfi", "-i", "sine=d=1", "-metadata", "title=caf\udce9", tmp_path / "a.mka")
    assert len(read(tmp_path / "a.mka")[0]) == pytest.approx(44100, abs=1024)


def test_the_default_track_is_taken(tmp_path):
    tracks = "-f lavfi -i sine=d=1 -f lavfi -i sine=d=2 -map 0 -map 1 -c:a flac"
    ffmpeg(*tracks.split(), "-disposition:0", 0, "-disposition:1", "default", tmp_path / "a.mka")
    assert len(read(tmp_path / "a.mka")[0]) == 2 * 44100


def test_refusals_name_their_cause(written, tmp_path):
    ffmpeg("-f", "lavfi", "-i", f"{PICTURE}1", "-c:v", "mpeg4", tmp_path / "mute.mp4")
    ffmpeg("-f", "lavfi", "-i", SOUND, cut := tmp_path / "cut.m4a")  # its index comes last
    cut.write_bytes(cut.read_bytes()[:9000])
    shutil.copy(written / "wav", tmp_path / "other.wav")
    (tmp_path / "list.mp4").write_text("ffconcat version 1.0\nfile other.wav\n")
    causes = {"mute.mp4": "no sound track", "cut.m4a": "cut short", "list.mp4": "no known format"}
    for name, cause in causes.items():
        with pytest.raises(DataError, match=f"{name}: cannot read it as audio .*{cause}"):
            read(tmp_path / name)


def test_a_format_that_only_libsndfile_knows(tmp_path):
    soundfile.write(tmp_path / "a", np.full(800, 0.25), 8000, format="MAT5")
    assert (read(tmp_path / "a")[0] == [0.25] * 800).all()


def test_videos_in_a_folder_or_on_a_pipe_are_heard(weather_asr, tmp_path):
    inputs = "-i", DATA / "audio/02.flac", "-f", "lavfi", "-i", f"{PICTURE}3"
    ffmpeg(*inputs, "-c:v", "mpeg4", tmp_path / "a.mp4", "-vn", tmp_path / "b.webm")
    hail = "in the morning there will be hail in the mountains"
    assert call("transcribe", weather_asr, tmp_path) == ([hail, hail], "")
    assert call("live", weather_asr, input=(tmp_path / "a.mp4").read_bytes())[0] == [hail]


def test_real_speech_inside_an_mp4_is_not_shifted(shared, tmp_path):
    flac = min((shared / "librispeech/dev").rglob("*.flac"))
    ffmpeg("-i", flac, "-f", "lavfi", "-i", f"{PICTURE}3", "-c:v", "mpeg4", tmp_path / "a.mp4")
    expected, found = read(flac)[0], read(tmp_path / "a.mp4")[0]
    assert np.corrcoef(expected, found[: len(expected)])[0, 1] > 0.99
