"""`first @ second`."""

from collections.abc import Collection, Iterable
from dataclasses import replace
from itertools import takewhile

from cascade._engine.component import Component
from cascade._io.errors import DataError
from cascade._io.languages import base
from cascade._io.progress import log
from cascade._model.coupling import Coupling, Method
from cascade._model.lattice.lattice import CONFUSION_WEIGHTS
from cascade._model.lattice_input import taking
from cascade._model.pipeline import Pipeline
from cascade._model.search import Search
from cascade._model.stage import weights_of


def joined(first: Pipeline, second: Pipeline, method: Method) -> Pipeline:
    """The second loses its own way from speech. Weights that it has for the first's features stay,
    and so does its matching."""
    languages, coupling = first.text.languages, Coupling(method)
    if not (languages or first.first.frame_beam):
        raise DataError("the first model is not a recogniser; make one with `cascade train asr`")
    if len(languages) > 1:
        raise DataError("the first model is not a recogniser, and writes several languages")
    if not second.text.languages:
        raise DataError("the second model is a recogniser, where one that translates belongs")
    reader, *later = second.without_speech().stages
    assert isinstance(reader, Search)
    brought = CONFUSION_WEIGHTS if method == "confusion" else first.weights
    taken = {name for each in later for name in each.weights}
    for each in reader.entrances:
        # A language model of the source, which comes first, replaces the recogniser's of its name.
        replacing = () if languages else takewhile(_is_acceptor, each.components)
        taken |= weights_of(each.all_components).keys() - weights_of(replacing).keys()
    names = _new_names(brought, taken, languages[0] if languages else "source")

    if not languages:
        _check_languages(first.first, reader)
        coupling = replace(coupling, names=names)
        reader = taking(reader, coupling.renamed(brought), is_coupled=True)
        return Pipeline((*first.stages, coupling, reader, *later))

    is_tokenized = first.text.tokenized and reader.text.tokenized
    if method == "lattice" and is_tokenized and _compose(first, reader):
        text = replace(reader.text, source_language=first.text.source_language)
        whole = replace(first.search, components=first.search.components + reader.components)
        return Pipeline((*first.stages[:-1], replace(whole, text=text), *later))
    coupling = Coupling(method, languages[0], None if is_tokenized else reader.text, names)
    own = coupling.renamed(brought)
    reader = reader.with_entrances(lambda s: replace(s, input_weights={**own, **s.input_weights}))
    return Pipeline((*first.stages, coupling, reader, *later))


def _check_languages(recognizer: Search, translator: Search) -> None:
    """English is also what a model says that was never told its language."""
    spoken, read = (each.text.source_language for each in (recognizer, translator))
    is_known = spoken != "en" or recognizer.acoustic.language == "en"
    is_declared = read != "en" or not translator.text.tokenized
    if is_known and is_declared and base(spoken) != base(read):
        log.warning(
            f"the recogniser is for {spoken}, but the translator is from {read}; if one is named "
            "wrongly, train it with --language or --source-language"
        )


def _is_acceptor(component: Component) -> bool:
    fst = component._graph.native
    return set(fst.output_symbols()) <= set(fst.input_symbols())


def _new_names(names: Collection[str], taken: Iterable[str], prefix: str) -> dict[str, str]:
    used, new = {*names, *taken}, {}
    for name in filter(set(taken).__contains__, names):
        new[name] = name
        while new[name] in used:
            new[name] = f"{prefix}_{new[name]}"
        used.add(new[name])
    return new


def _compose(first: Pipeline, second: Search) -> bool:
    """Whether one search can take the words' components of both."""
    search = first.stages[-1]
    if type(search) is not Search or type(second) is not Search:
        return False
    components = search.trunk + second.components
    names = [each.name.casefold() for each in components]
    features = [*search.input_weights, *(name for each in components for name in each.weights)]
    return (
        not (search.frame_beam or search.text.extended)
        and all(len(set(each)) == len(each) for each in (names, features))
        and not any(each._limits for each in second.components)
    )
