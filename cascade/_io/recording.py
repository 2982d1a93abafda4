"""What a recogniser hears."""


class Recording:
    """`Audio` or `Frames`. Telling one from a sentence takes none of their imports."""

    id: str
