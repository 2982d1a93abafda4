"""A picture of how a cascade's components follow each other."""

from collections.abc import Mapping
from itertools import pairwise

from cascade._engine.fst.picture import size_of
from cascade._io.dot import DASHED, FAINT, Picture
from cascade._model.coupling import Coupling
from cascade._model.pipeline import Pipeline
from cascade._model.search import Search


def _weights(weights: Mapping[str, float]) -> list[str]:
    return [f"{name} = {weight:.3g}" for name, weight in weights.items()]


def cascade_picture(model: Pipeline) -> Picture:
    """A box for each component. A language's branch takes the place of J for text."""
    picture = Picture([], "TB")
    numbers = {each: k for k, each in enumerate(model.components)}
    for each, k in numbers.items():
        lines = [each.name, size_of(each._graph), *_weights(each.weights)]
        picture.node(k, lines, {"shape": "box", "style": "rounded", "margin": "0.1,0.05"})
    searches = [each for each in model.stages if isinstance(each, Search)]
    for left, right in (pair for each in searches for own in each.chains for pair in pairwise(own)):
        picture.edge(numbers[left], numbers[right], [])
    methods = [each.method for each in model.stages if isinstance(each, Coupling)]
    for method, (first, second) in zip(methods, pairwise(searches), strict=True):
        lines = [f" {line}" for line in (method, *_weights(second.input_weights))]
        for chain in [second.trunk] if second.trunk else second.chains:
            picture.edge(numbers[first.chains[0][-1]], numbers[chain[0]], lines, DASHED)
    for trunk, *branches in (each.chains for each in searches if each.trunk):
        for branch in branches:
            joint = numbers[next(each for each in trunk if each._role)]
            picture.edge(joint, numbers[branch[0]], [" instead"], DASHED | FAINT)
    return picture
