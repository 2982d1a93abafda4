"""N-gram models as files."""

from collections.abc import Iterator
from pathlib import Path

from cascade._engine.fst.corpus import Corpus
from cascade._io.errors import DataError
from cascade._io.files import StrPath
from cascade._io.progress import task
from cascade._io.replacing import check_writable
from cascade._io.structured import sentence_lines
from cascade._io.text import Text, name_of
from cascade._sources import lm as _lm
from cascade._sources.lm import Perplexity, Smoothing
from cascade._sources.lm.marks import unwrapped
from cascade._systems.corpora import nonempty
from cascade._text.tokens import Tokenizer


def train_lm(
    text: Text,
    output: StrPath,
    *,
    order: int = 3,
    smoothing: Smoothing = "kneser-ney",
    tokenized: bool = False,
    language: str = "en",
    encoding: str | None = None,
) -> None:
    """Estimate an n-gram model. Prose is tokenised and lower-cased.

    Args:
        text: A file, or its lines.
        output: The ARPA file to write.
        order: Of the n-gram model.
        smoothing: Of the n-gram models: "kneser-ney" or "witten-bell".
        tokenized: Whether the text is tokens between spaces, which are taken as they are.
        language: The code of the text's language.
        encoding: Of files that are neither UTF-8 nor UTF-16.

    Raises:
        DataError: A text or a setting will not do.
        FileError: A file cannot be read or written.
    """
    check_writable(output, text)
    with task("Estimating the language model"):
        corpus = Corpus.of(_sentences(text, tokenized, language, encoding))
        _lm.write_arpa(_lm.estimate(corpus, order, smoothing), output)


def perplexity(
    lm: StrPath,
    text: Text,
    *,
    source: Text | None = None,
    tokenized: bool = False,
    language: str = "en",
    encoding: str | None = None,
) -> Perplexity:
    """The perplexity of a text.

    Args:
        lm: An ARPA or Sphinx file. Or the folder of a tri-class dictation model, which tokenises
            the text as it was trained to.
        text: A file, or its lines.
        source: For a dictation model: the lines that those translate.
        tokenized: Whether the text is tokens between spaces, which are taken as they are.
        language: The code of the text's language.
        encoding: Of files that are neither UTF-8 nor UTF-16.

    Returns:
        It, with and without the unknown words.

    Raises:
        DataError: The text is empty, or the model has no perplexity.
        FileError: A file cannot be read.
    """
    if Path(lm).is_dir():
        from cascade._systems.dictation.training import dictation_perplexity

        return dictation_perplexity(lm, text, source, encoding)
    if source is not None:
        raise DataError(f"{lm} is not a dictation model's folder, so it takes no --source")
    sentences = _sentences(text, tokenized, language, encoding)
    return _lm.perplexity(_lm.read_lm(lm, encoding=encoding), sentences)


def _sentences(
    text: Text, tokenized: bool, language: str, encoding: str | None
) -> Iterator[list[str]]:
    name = name_of(text, "the text")
    lines, own = unwrapped(sentence_lines(text, encoding), name), Tokenizer(language)
    sentences = (line.split() if tokenized else own.folded(own.split(line)) for line in lines)
    return nonempty(sentences, name)
