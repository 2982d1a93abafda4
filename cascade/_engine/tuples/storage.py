"""Tuple FSTs as files of the OpenFst plug-in.

OpenFst has no place for the names and weights of features, but its tools pass symbol tables on.
So each table is named like `features: lm=0.5 tm=1.0`. A feature that counts for nothing
until its table is reordered has a star, as in `next_swap*=0.1`.
"""

from collections.abc import Mapping

from cascade._engine.tuples.columns import Columns
from cascade._engine.tuples.features import checked_weights, scales_of
from cascade._io.errors import DataError
from cascade._io.files import StrPath, read_bytes
from cascade._io.replacing import replacing
from cascade._native import _tuples

_PREFIX = "features: "
# OpenFst's determinisation rounds the cost and each component apart, to 1/1024 at every state.
_COST_TOLERANCE = 0.05
_FREE_VALUES = 10_000_000


def write(
    path: StrPath, columns: Columns, weights: Mapping[str, float], uncounted: tuple[str, ...]
) -> None:
    fst = _tuples.Fst(columns, scales_of(weights, uncounted))
    fields = (f"{name}{'*' * (name in uncounted)}={weight!r}" for name, weight in weights.items())
    title = _PREFIX + " ".join(fields)
    with replacing(path) as file:
        file.write(_tuples.serialize(fst, title, columns.input_symbols, columns.output_symbols))


def read(
    path: StrPath, weights: Mapping[str, float] | None
) -> tuple[Columns, Mapping[str, float], tuple[str, ...]]:
    data = read_bytes(path)
    try:
        file = _tuples.File.parse(data)
        titles = _decoded(file.table_names())
        weights = weights or _weights_in(*(each.replace("*=", "=") for each in titles))
        uncounted = tuple(name for name in weights if f" {name}*=" in titles[0])
        tables = _decoded(file.input_symbols()), _decoded(file.output_symbols())
        _check_width(file.fst, len(weights), len(data))
        columns = Columns.of_native(file.fst, len(weights), *tables)
        _check_costs(file.fst, scales_of(weights, uncounted))
    except DataError as error:
        raise DataError(f"{path}: {error}") from None
    return columns, weights, uncounted


def _decoded(names: list[bytes]) -> list[str]:
    try:
        return [name.decode() for name in names]
    except UnicodeDecodeError as error:
        raise DataError(f"the symbol {error.object!r} is not UTF-8; convert the table") from None


def _weights_in(input_title: str, output_title: str) -> dict[str, float]:
    if not input_title.startswith(_PREFIX):
        raise DataError("the file does not name its features; give `weights`")
    if input_title != output_title:
        raise DataError(
            f"it combines files with different features ({input_title!r} and {output_title!r}); "
            "write them with the same `weights`"
        )
    fields = [field.partition("=") for field in input_title.removeprefix(_PREFIX).split()]
    try:
        return checked_weights({name: float(weight) for name, _, weight in fields})
    except ValueError:
        raise DataError(f"its features ({input_title!r}) are damaged; give `weights`") from None


def _check_width(fst: _tuples.Fst, width: int, size: int) -> None:
    """A weight may leave out its last components, so a small file could ask for any memory."""
    if width * fst.num_weights > _FREE_VALUES + size:
        raise DataError(
            f"{width:,} features are named for {fst.num_weights:,} arcs and states, but few are "
            "used; name only those in `weights`"
        )


def _check_costs(fst: _tuples.Fst, scales: list[float]) -> None:
    """Only the components are kept, so a cost that does not follow from them would be lost."""
    error = fst.largest_cost_error(scales)
    if error > _COST_TOLERANCE * (1 + sum(map(abs, scales))):
        raise DataError(
            f"a cost is {error:.3g} away from the weighted sum of its components; "
            "give the `weights` that the file was made with"
        )
