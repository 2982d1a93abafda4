"""How a translation model takes a recogniser's alternatives."""

from collections.abc import Mapping
from dataclasses import replace
from typing import get_args

from cascade._io.errors import DataError
from cascade._model.lattice.lattice import CONFUSION_WEIGHTS, Lattice
from cascade._model.matching import matching_component
from cascade._model.parts import Coupling, Method, Parts, weights_of

NBEST = 100

# Until it is tuned, a nat of the recogniser's counts as this many of the target language model's.
_TRUST = 4


def couple(recognizer: Parts, translator: Parts, method: Method) -> Parts:
    """Weights that the translator has for the recogniser's features, and its matching, stay."""
    if recognizer.speech is None or recognizer.text.languages:
        raise DataError("the first model is not a recogniser; make one with `cascade train asr`")
    if not translator.text.languages:
        raise DataError("the second model is a recogniser, where one that translates belongs")
    if method not in get_args(Method):
        raise DataError(f"the coupling {method!r} is unknown; use {', '.join(get_args(Method))}")
    coupled = replace(translator, speech=None, coupling=Coupling(recognizer, method))
    brought = CONFUSION_WEIGHTS if method == "confusion" else recognizer.weights
    return with_input_weights(with_matching(coupled), brought)


def with_matching(parts: Parts) -> Parts:
    """A lattice's words need matching, unless they come from a file to a tokenised model."""
    if parts.matching or parts.speech or (parts.text.tokenized and not parts.coupling):
        return parts
    return replace(parts, matching=(matching_component(parts.components[0], _lm_weight(parts)),))


def with_input_weights(parts: Parts, own: Mapping[str, float]) -> Parts:
    """With a weight for each feature of a lattice, whose own weights are `own`."""
    known = parts.weights
    scale = _TRUST * _lm_weight(parts) if "target_lm" in known else 1
    added = {name: scale * weight for name, weight in own.items() if name not in known}
    return replace(parts, input_weights={**parts.input_weights, **added}) if added else parts


def reduced(lattice: Lattice, method: Method) -> Lattice:
    """What a coupling keeps of a lattice."""
    if method == "lattice":
        return lattice
    if method == "confusion":
        return lattice.confusion_network()
    return lattice._of_best(1 if method == "1best" else NBEST)


def _lm_weight(parts: Parts) -> float:
    """Of all the target's language models together."""
    weights = weights_of(parts.components)
    own = [weights[name] for name in weights if name.startswith(("target_lm", "class_lm"))]
    return abs(sum(own)) if own else 1.0
