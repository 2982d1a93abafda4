"""A model whose files are copied over while it is open."""

import shutil
import subprocess
import sys

import pytest

import cascade

LINE = "Tomorrow it will rain."


@pytest.fixture
def folder(weather_spanish, tmp_path):
    return shutil.copytree(weather_spanish, tmp_path / "model")


@pytest.mark.parametrize("suffix", [".fst", ".npy"])
@pytest.mark.parametrize("share", [0, 1])
def test_each_use_is_an_error_that_names_the_file(folder, tmp_path, suffix, share):
    model = cascade.load(folder)
    model.decode(LINE)
    file = max(folder.glob(f"*{suffix}"), key=lambda each: each.stat().st_size)
    file.write_bytes(b"\x7f" * file.stat().st_size * share)
    for use in (
        lambda: model.decode(LINE),
        lambda: list(model.decode_all([LINE], strict=False)),
        lambda: model.lattice(LINE),
        lambda: model.save(tmp_path / "copy"),
    ):
        with pytest.raises(cascade.FileError, match=f"{file.name} was overwritten"):
            use()


def test_a_command_that_waits_for_input_says_what_happened(folder, weather):
    command = [sys.executable, "-m", "cascade", "translate", folder]
    pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
    with subprocess.Popen(command, text=True, **pipes) as process:
        print(LINE, file=process.stdin, flush=True)
        assert "Mañana" in process.stdout.readline()
        for file in folder.glob("*.fst"):
            shutil.copyfile(min(weather.glob("*.fst")), file)
        output, errors = process.communicate(LINE, timeout=120)
    assert (process.returncode, output) == (1, "")
    assert errors.count("\n") == 1 and ".fst was overwritten while it was in use" in errors
