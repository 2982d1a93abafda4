"""The joint cascade H ∘ C ∘ det(L) ∘ J."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from cascade._engine.fst.corpus import Corpus
from cascade._io.errors import DataError
from cascade._io.files import StrPath
from cascade._io.progress import log, task
from cascade._io.text import Text
from cascade._model.cascade import Cascade
from cascade._parallel import Scheduler
from cascade._parallel.spill import Workspace
from cascade._sources.lm import Smoothing
from cascade._systems.asr.training import SpeechBuilder
from cascade._systems.corpora import ParallelText
from cascade._systems.joint.components import BEAM, joint_components
from cascade._systems.joint.speech import with_recognizer
from cascade._systems.written.learning import Sample, learn, with_form

_WORD_BONUS = 1.0  # over a recogniser's, since a word pays for its translations too


def train_joint(
    source: Text,
    targets: Mapping[str, Text],
    *,
    order: int = 4,
    smoothing: Smoothing = "kneser-ney",
    alignments: Mapping[str, Text] | None = None,
    tokenized: bool = False,
    source_language: str = "en",
    speech: bool = True,
    single_search: bool = False,
    acoustic: StrPath | None = None,
    lexicon: Text | None = None,
    encoding: str | None = None,
    jobs: int = 1,
    scheduler: Scheduler = None,
    protect: Sequence[str] = (),
) -> Cascade:
    """Infer one transducer from a source text to all of its translations.

    Args:
        source: A file, or its lines.
        targets: Its translations, as in `{"de": text, "fr": text}`.
        order: Of the n-gram model.
        smoothing: Of the n-gram models: "kneser-ney" or "witten-bell".
        alignments: Pharaoh links by language, in place of our own.
        tokenized: Whether the text is tokens between spaces, which are taken as they are.
        source_language: The code of the source's language.
        speech: Whether the model takes audio too.
        single_search: With several targets: whether one search of J gives them all for speech, as
            in Pérez et al. If not, speech is recognised once, and each language's branch searches
            the lattice.
        acoustic: What `acoustic_model` takes or gives; by default the English Gaussian model.
        lexicon: A pronouncing dictionary; by default the English one.
        encoding: Of files that are neither UTF-8 nor UTF-16.
        jobs: The number of threads.
        scheduler: As for `Cascade.decode_all`.
        protect: Regular expressions for spans of prose that must not be translated.

    Returns:
        The translator.

    Raises:
        DataError: The texts are empty or not parallel, or a setting will not do.
        FileError: A file cannot be read.
    """
    is_chosen = acoustic is not None or lexicon is not None
    if is_chosen and not speech:
        raise DataError("an acoustic model or a lexicon is of no use with --no-speech; drop one")
    workspace = Workspace(jobs, scheduler)
    text = ParallelText.read(
        source,
        targets,
        alignments or {},
        tokenized=tokenized,
        source_language=source_language,
        encoding=encoding,
        protect=protect,
        is_spoken=speech,
    )
    builder = SpeechBuilder.read(acoustic, lexicon, encoding, workspace.threads) if speech else None
    if builder and not is_chosen and not builder.speaks(text.source):
        log.warning(
            "the source does not look like English, so the model takes only text; "
            "for speech give --acoustic and --lexicon"
        )
        builder = None

    with workspace:
        aligned = {
            language: (
                Corpus.of(text.truecased(language)),
                text.links(language, "posterior", workspace=workspace),
            )
            for language in targets
        }
    with task("Building J"):
        components = joint_components(text.source, aligned, order, smoothing, single_search)
    is_shared = len(targets) > 1 and not single_search
    front, unspoken = builder.speech(text.source.symbols) if builder and not is_shared else ([], ())
    policy = replace(text.policy, extended=True, unspoken=unspoken)
    if front:
        model = Cascade([*front, *components], text=policy, word_beam=BEAM)
        model = model.with_weights({"word_count": model.weights["word_count"] - _WORD_BONUS})
    else:
        model = Cascade(components, text=policy, beam=BEAM)
        model = with_recognizer(model, builder, text.source, order, smoothing) if builder else model
    form = learn(Sample(text.first_lines), source_language) if builder and not tokenized else None
    return with_form(model, form)
