import pytest

from cascade._io.errors import DataError
from cascade._sources.align import read_pharaoh

LENGTHS = [2, 1, 3], [4, 1, 1]


def test_links_are_sorted_and_counted_once():
    alignments = read_pharaoh(["1-3 0-0\t1-2 0-0 ", "", "2-0"], *LENGTHS)
    assert list(alignments) == [[(0, 0), (1, 2), (1, 3)], [], [(2, 0)]]
    assert (alignments.links.dtype, alignments.offsets.dtype) == ("int32", "int64")


def test_a_file_is_read_in_its_encoding(tmp_path):
    path = tmp_path / "links"
    path.write_bytes("0-1\r\n0-0\r\n1-0".encode("utf-16-le"))
    assert list(read_pharaoh(path, *LENGTHS, encoding="utf-16-le")) == [
        [(0, 1)],
        [(0, 0)],
        [(1, 0)],
    ]


def test_only_surplus_blank_lines_are_dropped():
    assert list(read_pharaoh(["0-0", "", "", " ", ""], *LENGTHS)) == [[(0, 0)], [], []]


def test_no_sentences():
    alignments = read_pharaoh([], [], [])
    assert (len(alignments), alignments.links.shape) == (0, (0, 2))


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (["0-0", "0-0"], "has 2 lines but the source has 3"),
        (["0-0"] * 4, "has 4 lines but the source has 3"),
        (["0-0", "0:0", ""], "line 2: '0:0' is not a link"),
        (["0-0", "", "-1-0"], "line 3: '-1-0' is not a link"),
        (["0-99999999999", "", ""], "line 1: .* is not a link"),
        (["0-0 3-1", "0-0", "0-2"], "line 1: link 3-1 .* 2 source and 4 target .* seems swapped"),
        (["1-1 2-4", "1-1", "3-1"], "line 1: link 2-4 .* count from 1"),
        (["1-1 4-2", "1-1", "1-3"], "swapped and counted from 1"),
        (["0-0", "", "7-7"], "line 3: link 7-7 .* tokenised in the same way"),
    ],
)
def test_faults_are_named(lines, message):
    with pytest.raises(DataError, match=message):
        read_pharaoh(lines, *LENGTHS)
