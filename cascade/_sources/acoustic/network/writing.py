"""Writes an ONNX graph whose weights stay where they are, in their own files."""

from collections.abc import Callable, Iterable, Sequence
from itertools import count
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from onnx import TensorProto, helper, numpy_helper

from cascade._io.errors import DataError
from cascade._sources.acoustic.network.runtime import data_name
from cascade._sources.acoustic.network.weights import Stored

_OPSETS = {"": 17, "com.microsoft": 1}
_IR_VERSION = 8


class Writer:
    """Each method adds to the graph, and gives the name of its result."""

    def __init__(self, place: str) -> None:
        self._place = place
        self._stored: dict[str, TensorProto] = {}
        self._nodes: list[Any] = []
        self._numbers = count()
        self._constants: list[TensorProto] = []

    def add_file(self, number: int, arrays: Iterable[Stored]) -> None:
        """A later file's weights replace an earlier one's, as a language's adapter does."""
        for each in arrays:
            tensor = TensorProto(name=each.name, data_type=each.type, dims=each.shape)
            tensor.data_location = TensorProto.EXTERNAL
            where = {"location": data_name(number), "offset": each.offset, "length": each.length}
            for field, value in where.items():
                tensor.external_data.add(key=field, value=str(value))
            self._stored[each.name] = tensor

    def __contains__(self, name: str) -> bool:
        return name in self._stored

    def shape(self, name: str) -> list[int]:
        if name not in self:
            raise DataError(
                f"{self._place}: the weights lack {name}; use those that config.json describes"
            )
        return list(self._stored[name].dims)

    def weight(self, name: str) -> str:
        self.shape(name)
        self._constants.append(tensor := self._stored[name])
        return name if tensor.data_type == TensorProto.FLOAT else self.single(name)

    def single(self, x: str) -> str:
        return self("Cast", x, to=TensorProto.FLOAT)

    def double(self, x: str) -> str:
        return self("Cast", x, to=TensorProto.DOUBLE)

    def constant(self, values: ArrayLike) -> str:
        array = np.asarray(values)
        array = array.astype(np.float32 if array.dtype.kind == "f" else np.int64)
        self._constants.append(numpy_helper.from_array(array, f"c{len(self._constants)}"))
        return str(self._constants[-1].name)

    def __call__(self, operator: str, *inputs: str | int | Sequence[int], **attributes: Any) -> str:
        domain, _, operator = operator.rpartition(".")
        names = [each if isinstance(each, str) else self.constant(each) for each in inputs]
        result = f"n{next(self._numbers)}"
        self._nodes.append(helper.make_node(operator, names, [result], domain=domain, **attributes))
        return result

    def each(self, times: str, step: Callable[[str], str]) -> str:
        """The sequence of what `step` makes of each number below `times`."""
        outer, self._nodes = self._nodes, []
        grown, again = self("SequenceInsert", "so_far", step("number")), self("Identity", "goes_on")
        inner, self._nodes = self._nodes, outer
        value, sequence = helper.make_tensor_value_info, helper.make_tensor_sequence_value_info
        inputs = [value("number", TensorProto.INT64, []), value("goes_on", TensorProto.BOOL, [])]
        body = helper.make_graph(
            inner,
            "step",
            [*inputs, sequence("so_far", TensorProto.FLOAT, None)],
            [value(again, TensorProto.BOOL, []), sequence(grown, TensorProto.FLOAT, None)],
        )
        return self("Loop", times, "", self("SequenceEmpty"), body=body)

    def model(self, samples: str, scores: str) -> bytes:
        """From one recording's samples to its scores, each as a batch of one."""
        source = helper.make_tensor_value_info(samples, TensorProto.FLOAT, [1, "samples"])
        result = helper.make_tensor_value_info(scores, TensorProto.FLOAT, [1, "frames", None])
        graph = helper.make_graph(self._nodes, "network", [source], [result], self._constants)
        opsets = [helper.make_opsetid(*each) for each in _OPSETS.items()]
        model = helper.make_model(graph, opset_imports=opsets, ir_version=_IR_VERSION)
        return bytes(model.SerializeToString())
