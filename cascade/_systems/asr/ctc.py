"""The recogniser H ∘ det(L) ∘ G for the outputs of a CTC network."""

from cascade._io.errors import DataError
from cascade._io.files import StrPath
from cascade._io.text import Text
from cascade._model.cascade import Cascade
from cascade._model.parts import Parts
from cascade._model.text_policy import TextPolicy
from cascade._sources.acoustic.ctc import CtcScorer
from cascade._sources.acoustic.tokens import read_tokens
from cascade._sources.lexicon.spellers import speller
from cascade._sources.lm import Smoothing
from cascade._systems.asr.training import TEXT_BEAM, Voice, source_lm, spoken_sentences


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
    model = CtcScorer(read_tokens(tokens, blank, separator, encoding), frame_rate, None)
    voice = Voice(model, speller(model, lexicon, encoding, jobs=1))
    sentences = None if text is None else spoken_sentences(text, tokenized, encoding)
    grammar, symbols = source_lm(sentences, lm, order, smoothing, encoding)
    speech, unspoken = voice.speech(symbols)
    policy = TextPolicy(tokenized=tokenized or text is None, unspoken=unspoken)
    return Cascade._of(Parts((grammar,), policy, TEXT_BEAM, speech))
