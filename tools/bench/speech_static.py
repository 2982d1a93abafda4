"""The rows that need static graphs: the search alone, and expanding a lookahead composition."""

import os
import re
import shutil
import subprocess
import sys
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from importlib.util import find_spec
from pathlib import Path

import cascade
from cascade._engine.words import WordDecoder
from tools.bench import speech_graph
from tools.bench import speech_programs as programs
from tools.bench.results import Comparison, Fact, Measurement, Result
from tools.bench.running import Setup, run
from tools.bench.speech_runs import Recordings, call

# On development speech, the narrowest whole beam at which the static graph comes within about 0.2
# of the word errors of the default search on the fly. Two thirds of our beam are open in an HCLG.
_KALDI_BEAM = 11
_STATIC_BEAM = 1.5 * _KALDI_BEAM


def searches(setup: Setup, model: Path, recordings: Recordings) -> Iterator[Result]:
    reports: dict[Path, programs.Report] = {}

    def search(model: Path, beam: float | None) -> Measurement:
        reports[model], megabytes = call(
            programs.search, model=model, beam=beam, audio=recordings.paths
        )
        return recordings.measurement(recordings.heard(reports[model], megabytes))

    def faster_decoder() -> Measurement:
        hclg = setup.work / "HCLG.fst"
        return recordings.measurement(
            recordings.decode(programs.faster_decoder, model=static, hclg=hclg, beam=_KALDI_BEAM)
        )

    on_the_fly = "Search alone, composing G on the fly"
    if not (find_spec("kaldifst") and find_spec("kaldi_decoder")):
        [lazy] = setup.in_turn(partial(search, model, None))
        yield Comparison(on_the_fly, "kaldifst and kaldi-decoder, for the static graph", lazy, None)
        return

    run(sys.executable, "-m", speech_graph.__name__, model, setup.work)
    static = setup.work / "model"
    lazy, ours, theirs = setup.in_turn(
        partial(search, model, None), partial(search, static, _STATIC_BEAM), faster_decoder
    )
    yield Comparison("Search alone, in a static HCLG", "Kaldi's `FasterDecoder`", ours, theirs)
    yield Comparison(on_the_fly, "Our search of that HCLG", lazy, ours)
    small, large = (reports[each].held / 2**20 for each in (model, static))
    yield Fact(
        "Memory of the graphs and the search, on the fly against static",
        f"{small:.0f} MB against {large:.0f} MB, or {small / large:.0%}",
    )
    rates = (reports[model].arcs / lazy.seconds / 1e6, reports[static].arcs / ours.seconds / 1e6)
    yield Fact("Million arcs a second", "{:.0f} on the fly, and {:.0f} in the HCLG".format(*rates))


def expansion(setup: Setup, model: Path) -> Iterator[Result]:
    left, right = _operands(cascade.load(model), setup.work)

    def ours() -> Measurement:
        result = setup.work / "expanded.fst"
        report, megabytes = call(programs.expand, left=left, right=right, result=result)
        return Measurement(sum(report.seconds), megabytes, f"million arcs {report.arcs / 1e6:.1f}")

    peer = _fstcompose(left, right, setup.work)
    measured, *theirs = setup.in_turn(ours, *([peer] if peer else []))
    work = "Expanding (C ∘ L) ∘ G with lookahead"
    yield Comparison(
        work, "`fstcompose`, `olabel_lookahead`", measured, theirs[0] if theirs else None
    )


def _operands(model: cascade.Cascade, folder: Path) -> tuple[Path, Path]:
    """C ∘ L, and a G that backs off by epsilon arcs, since `fstcompose` has no failure arcs."""
    left = WordDecoder([model["context"], model["lexicon"]]).expand(max_arcs=10**9)
    words, (g, _) = left.native.output_symbols(), speech_graph.grammar(model)
    right = speech_graph.as_graph(replace(g, ilabels=g.olabels), words, words)
    paths = folder / "left.fst", folder / "right.fst"
    for path, graph in zip(paths, (left, right), strict=True):
        path.write_bytes(graph.data)
    return paths


def _fstcompose(left: Path, right: Path, folder: Path) -> Callable[[], Measurement] | None:
    """Its reachability is worked out and its G relabelled ahead, and it leaves dead ends in."""
    plugins = [each.parent for each in Path("/usr/lib").glob("*/fst/*/olabel_lookahead-fst.so")]
    if not (plugins and shutil.which("fstcompose")):
        return None
    script = """
        bare="fstsymbols --clear_isymbols --clear_osymbols"
        $bare "$1" | fstconvert --fst_type=olabel_lookahead --save_relabel_opairs=pairs - look.fst
        $bare "$2" | fstrelabel --relabel_ipairs=pairs | fstarcsort |
            fstconvert --fst_type=const - relabelled.fst
    """
    environment = {**os.environ, "LD_LIBRARY_PATH": str(plugins[0])}
    subprocess.run(
        ["sh", "-ec", script, "sh", left, right], env=environment, cwd=folder, check=True
    )

    def compose() -> Measurement:
        files = [folder / name for name in ("look.fst", "relabelled.fst", "composed.fst")]
        done = run("env", f"LD_LIBRARY_PATH={plugins[0]}", "fstcompose", "--connect=false", *files)
        info = run("fstinfo", "--info_type=long", "--test_properties=false", files[-1]).lines
        [arcs] = re.findall(r"# of arcs +(\d+)", "\n".join(info))
        return Measurement(done.cpu_seconds, done.megabytes, f"million arcs {int(arcs) / 1e6:.1f}")

    return compose
