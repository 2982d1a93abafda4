"""What recognisers write for sentence marks, silence and noise."""

import re

_FILLER = re.compile(
    r"""
    !(null|enter|exit|sent_start|sent_end|sil|silence) | sent-(start|end) | -pau-
    | <(eps|/?s|sil|noise|spoken_noise)> | \[[a-z_-]+\] | \+\+[a-z_-]+\+\+ | \#0
    """,
    re.IGNORECASE | re.VERBOSE,
)


def is_filler(word: str) -> bool:
    return bool(_FILLER.fullmatch(word))
