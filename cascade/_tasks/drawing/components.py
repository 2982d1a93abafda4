"""A picture of how a cascade's components follow each other."""

from collections.abc import Mapping
from itertools import pairwise

from cascade._engine.fst.picture import size_of
from cascade._io.dot import DASHED, FAINT, Picture
from cascade._model.parts import JOINT, Parts


def _weights(weights: Mapping[str, float]) -> list[str]:
    return [f"{name} = {weight:.3g}" for name, weight in weights.items()]


def cascade_picture(parts: Parts) -> Picture:
    """A box for each component. A language's branch takes the place of J for text."""
    picture = Picture([], "TB")
    recognizer = parts.coupling.recognizer.trunk if parts.coupling else ()
    numbers = {each: k for k, each in enumerate(recognizer + parts.all_components)}
    for each, k in numbers.items():
        lines = [each.name, size_of(each._graph), *_weights(each.weights)]
        picture.node(k, lines, {"shape": "box", "style": "rounded", "margin": "0.1,0.05"})
    for chain in recognizer, parts.trunk, *parts.branches.values():
        for left, right in pairwise(chain):
            picture.edge(numbers[left], numbers[right], [])
    if parts.coupling:
        lines = [f" {line}" for line in (parts.coupling.method, *_weights(parts.input_weights))]
        picture.edge(numbers[recognizer[-1]], numbers[parts.trunk[0]], lines, DASHED)
    for chain in parts.branches.values():
        joint = next(each for each in parts.components if each.name == JOINT)
        picture.edge(numbers[joint], numbers[chain[0]], [" instead, for text"], DASHED | FAINT)
    return picture
