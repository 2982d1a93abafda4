"""The decoders of the speech topic. Each run is a process, which reports on its own work.

usage: python -m tools.bench.speech_programs < CALL
"""

import json
import os
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

_SPHINX_BEAMS = "beam", "wbeam", "pbeam", "lpbeam", "lponlybeam", "fwdflatbeam", "fwdflatwbeam"
_MOST_ACTIVE = 7000  # as in Kaldi's scripts


@dataclass
class Report:
    lines: list[str] = field(default_factory=list)
    seconds: list[float] = field(default_factory=list)
    """For each recording."""
    arcs: int = 0
    frames: int = 0
    held: int = 0
    """The most bytes that graphs and the search added to the process."""

    def begin(self) -> None:
        self.seconds.append(0)

    @contextmanager
    def timed(self) -> Iterator[None]:
        start = time.process_time()
        yield
        self.seconds[-1] += time.process_time() - start


def transcribe(report: Report, model: str, beam: float | None, audio: Sequence[str]) -> None:
    import cascade

    recognizer = cascade.load(model)
    recognizer._stages.prepare(cascade.Audio(audio[0]), beam)
    for path in audio:
        report.begin()
        with report.timed():
            report.lines.append(recognizer.decode(cascade.Audio(path), beam=beam).text)


def pocketsphinx(report: Report, lm: str | None, scale: float, audio: Sequence[str]) -> None:
    """`scale` multiplies the logarithm of each of its beams."""
    import soundfile
    from pocketsphinx import Config, Decoder

    config = Config(loglevel="FATAL", **({"lm": lm} if lm else {}))
    for name in _SPHINX_BEAMS:
        config[name] = config[name] ** scale
    decoder = Decoder(config)
    for path in audio:
        report.begin()
        with report.timed():
            decoder.start_utt()
            decoder.process_raw(soundfile.read(path, dtype="int16")[0].tobytes(), full_utt=True)
            decoder.end_utt()
            best = decoder.hyp()
        report.lines.append(best.hypstr if best else "")


def score(report: Report, audio: Sequence[str]) -> None:
    """The mixtures alone, without the front end."""
    import cascade
    from cascade._sources.acoustic.sphinx.model import SphinxModel

    model = SphinxModel.read()
    for path in audio:
        report.begin()
        for utterance in model.utterances(cascade.Audio(path)):
            with report.timed():
                report.frames += sum(map(len, utterance))


def search(report: Report, model: str, beam: float | None, audio: Sequence[str]) -> None:
    import cascade
    from cascade._parallel.spill.memory import resident

    search = cascade.load(model)._stages.search
    speech = search.recognizer
    # What the front end and the scores take is the same for every graph, and is not counted.
    for path in sorted(audio, key=os.path.getsize)[-3:]:
        sum(1 for each in speech.acoustic.utterances(cascade.Audio(path)) for _ in each)
    before, _ = resident()
    with speech.frames.borrow() as frames:
        for path in audio:
            report.begin()
            [utterance] = speech.acoustic.utterances(cascade.Audio(path))
            with report.timed():
                frames.start(speech.beam.with_width(beam)._native(), None)
            for chunk in utterance:
                with report.timed():
                    frames.advance(chunk)
            with report.timed():
                best = frames.best_complete() or frames.best_partial()
            report.lines.append(" ".join(best.tape(len(search.front) - 1)) if best else "")
        report.arcs, report.held = frames.arcs(), resident()[1] - before


def faster_decoder(
    report: Report, model: str, hclg: str, beam: float, audio: Sequence[str]
) -> None:
    """It gets its scores as ours does, in chunks that have just been computed."""
    import kaldi_decoder
    import kaldifst

    import cascade

    recognizer = cascade.load(model)
    speech = recognizer._stages.search
    words = recognizer["word_count"]._graph.native.input_symbols()
    graph = kaldifst.StdConstFst.read(hclg)
    options = kaldi_decoder.FasterDecoderOptions(beam=beam, max_active=_MOST_ACTIVE)
    decoder = kaldi_decoder.FasterDecoder(graph, options)
    for path in audio:
        report.begin()
        [utterance] = speech.acoustic.utterances(cascade.Audio(path))
        with report.timed():
            decoder.init_decoding()
        for chunk in utterance:
            likelihoods = chunk * -recognizer.weights["acoustic"]
            decodable = kaldi_decoder.DecodableCtc(likelihoods, decoder.num_frames_decoded())
            with report.timed():
                decoder.advance_decoding(decodable)
        with report.timed():
            _, best = decoder.get_best_path()
        _, _, labels, _ = kaldifst.get_linear_symbol_sequence(best)
        report.lines.append(" ".join(words[label] for label in labels))


def expand(report: Report, left: str, right: str, result: str) -> None:
    """From files to a file, as `fstcompose` works."""
    from cascade import Component
    from cascade._engine.fst.graph import Graph
    from cascade._engine.words import WordDecoder

    report.begin()
    with report.timed():
        graphs = {"left": Graph(Path(left).read_bytes()), "right": Graph(Path(right).read_bytes())}
        components = [Component._of(name, graph) for name, graph in graphs.items()]
        graph = WordDecoder(components).expand(max_arcs=10**9)
        Path(result).write_bytes(graph.data)
    report.arcs = len(graph.arcs)


def _main(call: dict[str, Any]) -> None:
    report = Report()
    globals()[call.pop("program")](report, **call)
    print(json.dumps(asdict(report)))


if __name__ == "__main__":
    _main(json.load(sys.stdin))
