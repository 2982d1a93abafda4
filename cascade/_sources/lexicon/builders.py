"""The public builders of H, C and L."""

from cascade._engine.component import Component
from cascade._engine.fst.symbols import escape
from cascade._io.errors import DataError
from cascade._io.text import Text
from cascade._parallel.threads import check_jobs
from cascade._sources.acoustic.opening import Acoustic, acoustic_model
from cascade._sources.lexicon.spellers import speller


def acoustic(model: Acoustic = None) -> list[Component]:
    """Build H, and C if the model has one. A cascade that begins with them takes speech.

    Args:
        model: An acoustic model, or anything that `cascade.acoustic_model` opens.

    Returns:
        H, called "acoustic", whose weight scales the model's scores. For a Sphinx model C follows,
        called "context". They serve any vocabulary.

    Raises:
        DataError: The model is damaged or of an unknown kind.
        FileError: It cannot be read.
    """
    return list(acoustic_model(model)._components())


def lexicon(
    model: Acoustic,
    words: Component | list[str] | tuple[str, ...] | set[str],
    *,
    pronunciations: Text | None = None,
    encoding: str | None = None,
    jobs: int = 1,
    closed_vocabulary: bool = False,
) -> Component:
    """Build det(L), from the model's phones or tokens to words.

    Args:
        model: The acoustic model, as for `acoustic`.
        words: The component that follows L, usually G, or the words themselves.
        pronunciations: A file or lines of `word PHONE...`. By default a Sphinx model has the
            English dictionary and guesses the words that it lacks, and a network spells words in
            its tokens.
        encoding: Of that file, if it is not Unicode.
        jobs: Threads that learn to guess pronunciations.
        closed_vocabulary: Whether a network's L has only these words. Otherwise it spells any other
            word too, and writes `<unk>` for it, if there are no `pronunciations` and `words` is a
            component that reads `<unk>`, or is empty.

    Returns:
        The component "lexicon". It counts words, and for a Sphinx model silences and noises.
        An open one also counts unknown words, and has the cost of their spelling.

    Raises:
        DataError: No word can be pronounced, or the model is Kaldi's, whose HCLG holds its L.
        FileError: A file cannot be read.
    """
    check_jobs(jobs)
    if isinstance(words, Component):
        symbols = words._graph.native.input_symbols()
    elif isinstance(words, list | tuple | set) and all(isinstance(each, str) for each in words):
        symbols = sorted(set(map(escape, words)))
    else:
        raise DataError("L needs its words; give the component that reads them, or a list of them")
    own = speller(acoustic_model(model), pronunciations, encoding, jobs)
    grammar = words if isinstance(words, Component) else None
    if closed_vocabulary or (symbols and grammar is None):
        return own.lexicon(symbols)[0]
    return own.open_lexicon(symbols, grammar)
