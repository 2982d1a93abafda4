"""Pickles work and items, with a key in the place of each portable."""

import io
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any
from weakref import WeakKeyDictionary

import cloudpickle
from distributed import Future

from cascade._io.audio import Audio
from cascade._io.frames import Frames
from cascade._parallel.recordings import portable_audio, portable_frames
from cascade._parallel.shard import made
from cascade._parallel.sharing import Portable


@dataclass(frozen=True)
class Packed:
    """`needs` has the recipe of each portable that unpickling the data may ask for."""

    data: bytes
    needs: dict[str, Future[Any]]


class Packer:
    """Uploads each portable once. Dask forgets it when the portable here is gone."""

    def __init__(self, upload: Callable[[bytes], Future[Any]]) -> None:
        self._upload = upload
        self._sent: WeakKeyDictionary[Portable, tuple[str, dict[str, Future[Any]]]]
        self._sent = WeakKeyDictionary()

    def pack(self, value: object) -> Packed:
        file = io.BytesIO()
        pickler = _Pickler(file, self)
        pickler.dump(value)
        return Packed(file.getvalue(), pickler.needs)

    def sent(self, portable: Portable) -> tuple[str, dict[str, Future[Any]]]:
        """Its key, and the recipes of it and of the portables in it."""
        if portable not in self._sent:
            recipe = self.pack(portable._recipe())
            uploaded = self._upload(recipe.data)
            self._sent[portable] = str(uploaded.key), {**recipe.needs, str(uploaded.key): uploaded}
        return self._sent[portable]


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    def __init__(self, file: io.BytesIO, packer: Packer) -> None:
        super().__init__(file)
        self._packer = packer
        self.needs: dict[str, Future[Any]] = {}

    def reducer_override(self, value: object) -> Any:
        if isinstance(value, Portable):
            key, needs = self._packer.sent(value)
            self.needs |= needs
            return made, (key,)
        if isinstance(value, Audio):
            return portable_audio(value).__reduce_ex__(self.proto)
        if isinstance(value, Frames):
            return portable_frames(value).__reduce_ex__(self.proto)
        return super().reducer_override(value)
