"""The recogniser H ∘ det(L) ∘ G for the outputs of a CTC network."""

from cascade._engine.beam import Beam
from cascade._engine.component import Component
from cascade._io.errors import DataError
from cascade._io.files import StrPath
from cascade._io.progress import task
from cascade._io.text import Text
from cascade._model.cascade import Cascade
from cascade._model.parts import Parts, Speech
from cascade._model.text_policy import TextPolicy
from cascade._sources.acoustic.ctc import CtcScorer, ctc_graph
from cascade._sources.acoustic.matrices import checked_frame_rate
from cascade._sources.acoustic.tokens import read_tokens
from cascade._sources.lexicon.dictionary import read_dictionary
from cascade._sources.lexicon.graph import token_lexicon_graph
from cascade._sources.lexicon.spelling import listed, spelled
from cascade._sources.lm import Smoothing
from cascade._systems.asr.training import TEXT_BEAM, source_lm, spoken_sentences, words_of

# With 70,000 words and a beam of 16, the search misses the best path of most utterances.
_BEAM = Beam(24, 7500)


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
) -> Cascade:
    """Build a recogniser of `Frames` that score `tokens`, with a G from `text` or `lm`.

    Without a `lexicon`, words are spelled in the tokens. `blank` (a token or its column) and
    `separator` (the token between words, or "" for none) are by default found by their names.
    """
    if (text is None) == (lm is None):
        raise DataError("give either a text or a language model")
    outputs = read_tokens(tokens, blank, separator, encoding)
    scorer = CtcScorer(len(outputs.names), checked_frame_rate(frame_rate))
    entries = None if lexicon is None else read_dictionary(lexicon, outputs.columns, encoding)
    sentences = None if text is None else spoken_sentences(text, tokenized, encoding)
    grammar, symbols = source_lm(sentences, lm, order, smoothing, encoding)
    with task("Building H and L"):
        words = words_of(symbols)
        dictionary = spelled(words, outputs) if entries is None else listed(words, entries, outputs)
        graph = token_lexicon_graph(dictionary, separated=outputs.separator is not None)
        components = (
            Component._of("acoustic", ctc_graph(outputs, graph.native.input_symbols())),
            Component._of("lexicon", graph, {"word_count": 0}),
        )
    policy = TextPolicy(tokenized=tokenized or text is None)
    return Cascade._of(Parts((grammar,), policy, TEXT_BEAM, Speech(scorer, components, _BEAM)))
