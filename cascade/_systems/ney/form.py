"""The two recursions of local averaging."""

from typing import Literal, TypeAlias

Form: TypeAlias = Literal["single-best", "forward-backward"]
