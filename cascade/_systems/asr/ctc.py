"""The recogniser H ∘ det(L) ∘ G for the outputs of a CTC network."""

from __future__ import annotations

from cascade._io.errors import DataError
from cascade._io.files import StrPath
from cascade._io.text import Text
from cascade._model.cascade import Cascade
from cascade._sources.acoustic.opening import acoustic_model
from cascade._sources.lm import Smoothing
from cascade._sources.steering.grammars import Grammar
from cascade._systems.asr.training import SpeechBuilder
from cascade._systems.written.learning import with_form


def train_ctc(
    tokens: Text,
    *,
    lexicon: Text | None = None,
    text: Text | None = None,
    lm: StrPath | None = None,
    blank: str | int | None = None,
    separator: str | None = None,
    frame_rate: float = 50,
    order: int = 3,
    smoothing: Smoothing = "kneser-ney",
    tokenized: bool = False,
    encoding: str | None = None,
    language: str | None = None,
    closed_vocabulary: bool = False,
    grammar: Grammar | None = None,
) -> Cascade:
    """Build a recogniser of `Frames` that hold a CTC network's scores.

    Args:
        tokens: The network's token list, or its file.
        lexicon: Spells words in the tokens, where their letters do not.
        text: G is estimated from this file, or these lines.
        lm: Or it is read from this ARPA or Sphinx file.
        blank: A token or its column; by default it is found by its name.
        separator: The token between words, or "" for none; by default it is found by its name.
        frame_rate: Frames a second.
        order: Of the n-gram model.
        smoothing: Of the n-gram models: "kneser-ney" or "witten-bell".
        tokenized: Whether the text is tokens between spaces, which are taken as they are.
        encoding: Of files that are neither UTF-8 nor UTF-16.
        language: Chooses among the vocabularies of a multilingual network.
        closed_vocabulary: Whether words that G lacks are never written. Else a network with no
            `lexicon` spells them.
        grammar: Or G is this, which is anything that `graphs.grammar` takes or gives.

    Returns:
        The recogniser.

    Raises:
        DataError: A text or a setting will not do.
        FileError: A file cannot be read.
    """
    if sum(each is not None for each in (text, lm, grammar)) != 1:
        raise DataError("give either a text or a language model, or else a grammar")
    model = acoustic_model(
        tokens=tokens,
        blank=blank,
        separator=separator,
        frame_rate=frame_rate,
        language=language,
        encoding=encoding,
    )
    builder = SpeechBuilder.read(model, lexicon, encoding, jobs=1)
    if grammar is not None:
        return builder.of_grammar(grammar, tokenized, encoding)
    corpus, form = (None, None) if text is None else builder.read_text(text, tokenized, encoding)
    built = builder.recognizer(corpus, lm, order, smoothing, tokenized, encoding, closed_vocabulary)
    return with_form(built, form)
