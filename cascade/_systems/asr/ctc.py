"""The recogniser H ∘ det(L) ∘ G for the outputs of a CTC network."""

from cascade._io.errors import DataError
from cascade._io.files import StrPath
from cascade._io.text import Text
from cascade._model.cascade import Cascade
from cascade._sources.acoustic.opening import acoustic_model
from cascade._sources.lm import Smoothing
from cascade._systems.asr.training import Voice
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
) -> Cascade:
    """Build a recogniser of `Frames` that score `tokens`, with a G from `text` or `lm`.

    Without a `lexicon`, words are spelled in the tokens, and so are those that G lacks, unless
    `closed_vocabulary`. `blank` (a token or its column) and `separator` (the token between words,
    or "" for none) are by default found by their names. `language` chooses among the
    vocabularies of a multilingual network.
    """
    if (text is None) == (lm is None):
        raise DataError("give either a text or a language model")
    model = acoustic_model(
        tokens=tokens,
        blank=blank,
        separator=separator,
        frame_rate=frame_rate,
        language=language,
        encoding=encoding,
    )
    voice = Voice.read(model, lexicon, encoding, jobs=1)
    corpus, form = (None, None) if text is None else voice.read_text(text, tokenized, encoding)
    built = voice.recognizer(corpus, lm, order, smoothing, tokenized, encoding, closed_vocabulary)
    return with_form(built, form)
