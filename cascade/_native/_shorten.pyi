"""shorten/decoder.h describes it."""

import numpy as np
from numpy.typing import NDArray

class Decoder:
    def __init__(self, data: NDArray[np.uint8], /) -> None: ...
    def read(self, size: int, /) -> NDArray[np.int16]:
        """Frames × channels; none at the end."""
