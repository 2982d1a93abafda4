import errno
import gc
import os
from pathlib import Path

import numpy as np
import pytest

from cascade import DataError, FileError
from cascade._parallel.spill import Workspace, count_shards, cut, write_without_holding
from cascade._parallel.spill.memory import MEGABYTE, bytes_of, release_freed, resident
from cascade._parallel.spill.scratch import BLOCK_BYTES


@pytest.fixture
def scratch(tmp_path, monkeypatch):
    """Gives the scratch files that are open."""
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    links = Path("/proc/self/fd")
    return lambda: [fd for fd in links.iterdir() if fd.resolve().parent == tmp_path]


@pytest.mark.parametrize(
    ("memory", "size"),
    [("8G", 8 << 30), ("1.5gb", 3 << 29), (" 500 MiB", 500 << 20), ("1T", 1 << 40), (123, 123)],
)
def test_sizes_are_read(memory, size):
    assert bytes_of(memory) == size


@pytest.mark.parametrize("memory", ["8", "", "G", "-1G", "0M", "8X", "1e3M", 0, -5, 2.5, [8]])
def test_other_sizes_are_refused(memory):
    with pytest.raises(DataError, match="as in 8G"):
        Workspace(memory=memory)


def test_shards_cover_the_job_and_grow_with_a_large_one():
    assert [count_shards(size, 10) for size in (0, 10, 11, 640, 64_000)] == [1, 1, 2, 64, 640]
    assert cut([1] * 6, 3) == [slice(0, 2), slice(2, 4), slice(4, 6)]
    assert cut([1, 100, 1], 5) == [slice(0, 1), slice(1, 3)]


@pytest.mark.parametrize("spilled_after", [0, 2, 4, None])
def test_rows_reach_their_parts_from_memory_or_from_disk(spilled_after, scratch):
    rng = np.random.default_rng(0)
    sent = [(rng.random((n, 3)), rng.integers(0, 4, n)) for n in (50, 0, 1, 30)]
    with Workspace(memory="1T") as workspace:
        runs, buffer = workspace.runs(5), workspace.spill_buffer()
        for count, item in enumerate([*sent, None]):
            if count == spilled_after:
                workspace._lower_quota(0)
            if item:
                runs.scatter(*item)
                buffer.add(*item)
        assert [fd.stat().st_size > 0 for fd in scratch()] == [spilled_after is not None]
        for part in range(5):
            expected = [rows[parts == part] for rows, parts in sent]
            np.testing.assert_array_equal(runs.part(part), np.concatenate(expected))
            assert np.diff(runs.bounds(part)).tolist() == list(map(len, expected))
        np.testing.assert_equal(list(buffer), sent)
    assert not scratch()


def test_scratch_space_is_used_again_and_then_left_to_the_model(scratch):
    rng = np.random.default_rng(0)
    with Workspace(memory="1T") as workspace:
        workspace._lower_quota(0)
        [blocks], kept = scratch(), workspace.spill_buffer()
        kept.add(first := rng.random(10))
        for _ in range(3):
            runs, rows = workspace.runs(2), rng.random((BLOCK_BYTES // 20, 3))  # over a block
            for _ in range(2):
                runs.add(rows, np.array([0, 7, len(rows)]))
            np.testing.assert_array_equal(runs.part(1), np.vstack([rows[7:]] * 2))
            runs.clear()
            assert blocks.stat().st_size < 4 * BLOCK_BYTES
        workspace.joined([bytes(3 * BLOCK_BYTES)])
        assert 512 * blocks.stat().st_blocks <= BLOCK_BYTES
        np.testing.assert_array_equal(kept[0][0], first)


def test_waiting_results_give_way_to_a_stage_that_needs_the_room(scratch):
    gc.collect()
    release_freed()  # or what earlier tests left would later make room
    limit = resident()[0] + 200 * MEGABYTE
    with Workspace(memory=limit) as workspace:
        workspace._quota = 100 * MEGABYTE
        buffer = workspace.spill_buffer()
        buffer.add(np.ones(50 * MEGABYTE, np.uint8))
        workspace.reserve(10 * MEGABYTE, "a small stage")
        workspace.reserve(160 * MEGABYTE, "a large stage")
        assert scratch() and not buffer.held and buffer[0][0].all()
        with pytest.raises(DataError, match=r"too little: a huge stage needs at least \d+[MG];"):
            workspace.reserve(limit, "a huge stage")


def test_a_stage_that_passes_the_limit_unannounced_is_reported(monkeypatch):
    with (
        pytest.raises(DataError, match="8G is too little: cheating needs at least 9G"),
        Workspace(memory="8G") as workspace,
    ):
        workspace.reserve(0, "cheating")
        over = 0, (9 << 30) - 16 * MEGABYTE
        monkeypatch.setattr("cascade._parallel.spill.workspace.resident", lambda: over)


def test_no_more_shards_are_under_way_than_fit():
    loaded = []
    with Workspace(jobs=4, memory="100G") as workspace:
        results = workspace.map("x", abs, lambda i: loaded.append(i) or -i, [20 << 30] * 7)
        assert [(each, len(loaded)) for each in results] == [
            (i, min(7, i // 2 * 2 + 2)) for i in range(7)
        ]


def test_a_full_disk_is_named_and_nothing_stays(scratch, tmp_path, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(os, "pwrite", full)
    for fill in (lambda w: w.spill_buffer().add(np.ones(9))), (lambda w: w.joined([b"x"])):
        message = f"{tmp_path}: .*No space left on device; set TMPDIR"
        with pytest.raises(FileError, match=message), Workspace(memory="1T") as workspace:
            workspace._lower_quota(0)
            fill(workspace)
        assert not scratch() and not any(tmp_path.iterdir())


def test_a_missing_scratch_folder_is_found_at_the_start(tmp_path, monkeypatch):
    monkeypatch.setenv("TMPDIR", str(tmp_path / "absent"))
    Workspace()
    with pytest.raises(FileError, match="absent: cannot keep scratch files"):
        Workspace(memory="1T")


def test_writing_mapped_data_leaves_it_out_of_memory(tmp_path):
    data = Workspace(memory="1T").joined(bytes([i]) * MEGABYTE for i in range(40))
    before = resident()[0]
    with (tmp_path / "copy").open("wb") as file:
        write_without_holding(file, np.frombuffer(data, np.float32).reshape(-1, 4))
    assert resident()[0] - before < 10 * MEGABYTE
    assert (tmp_path / "copy").read_bytes() == data[:]
