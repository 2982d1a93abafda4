"""`cascade train ctc` and `cascade import kaldi`: recognisers for other toolkits' models."""

from pathlib import Path
from typing import Annotated

from typer import Argument, BadParameter, Option

import cascade
from cascade._cli.options import Encoding, GrammarFile, Output, Tokenized
from cascade._cli.train import Closed, Order, Smoothed, Spoken
from cascade._model.storage import check_destination


def ctc(
    tokens: Annotated[Path, Option(metavar="FILE", help="One for each of the network's outputs.")],
    output: Output,
    lexicon: Annotated[
        Path | None, Option(metavar="FILE", help="Words and their tokens; else they are spelled.")
    ] = None,
    text: Annotated[Path | None, Option(metavar="FILE", help="Estimate the LM from this.")] = None,
    lm: Annotated[Path | None, Option(metavar="FILE", help="An ARPA or Sphinx binary LM.")] = None,
    blank: Annotated[
        str | None, Option(metavar="TOKEN", help="Or its column; else found by its name.")
    ] = None,
    separator: Annotated[
        str | None, Option(metavar="TOKEN", help="Between words, or ''; else found by its name.")
    ] = None,
    frame_rate: Annotated[float, Option(help="Frames a second, for the times of words.")] = 50,
    order: Order = 3,
    smoothing: Smoothed = "kneser-ney",
    tokenized: Tokenized = False,
    encoding: Encoding = None,
    language: Spoken = None,
    closed_vocabulary: Closed = False,
    grammar: GrammarFile = None,
) -> None:
    """Build a recogniser for the per-frame scores of a CTC network."""
    if sum(each is not None for each in (text, lm, grammar)) != 1:
        raise BadParameter("give either --text or --lm, or else --grammar")
    check_destination(output)
    cascade.train_ctc(
        tokens,
        lexicon=lexicon,
        text=text,
        lm=lm,
        grammar=grammar,
        blank=blank,
        separator=separator,
        frame_rate=frame_rate,
        order=order,
        smoothing=smoothing,
        tokenized=tokenized,
        language=language,
        closed_vocabulary=closed_vocabulary,
        encoding=encoding,
    ).save(output)


def kaldi(
    hclg: Annotated[Path, Argument(metavar="HCLG.FST", help="The decoding graph.")],
    model: Annotated[Path, Argument(metavar="FINAL.MDL", help="The model that it was made for.")],
    words: Annotated[Path, Argument(metavar="WORDS.TXT", help="The graph's words.")],
    output: Output,
    cmvn: Annotated[
        Path | None, Option(metavar="FILE", help="Statistics of raw features, as ark or scp.")
    ] = None,
    utt2spk: Annotated[
        Path | None, Option(metavar="FILE", help="Whose statistics each utterance has.")
    ] = None,
    acoustic_scale: Annotated[
        float | None, Option(help="Else 1/12 for GMMs, 1 for chain models, 0.1 for other networks.")
    ] = None,
    frame_rate: Annotated[
        float | None, Option(help="Frames a second; else 100, or a third of it for chain models.")
    ] = None,
    encoding: Encoding = None,
) -> None:
    """Read a Kaldi system, to decode its features or log-likelihoods."""
    check_destination(output)
    cascade.import_kaldi(
        hclg,
        model,
        words,
        cmvn=cmvn,
        utt2spk=utt2spk,
        acoustic_scale=acoustic_scale,
        frame_rate=frame_rate,
        encoding=encoding,
    ).save(output)
