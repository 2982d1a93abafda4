"""Damage that knows a file's structure, and so gets past the first checks of its parser."""

import io
import json
import re
import warnings
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import PurePath
from random import Random
from typing import Any

import numpy as np
import yaml
from numpy.typing import NDArray

from tools.fuzz.graphs import change_graph
from tools.fuzz.mutations import FLOATS, INTEGERS, change_bytes, change_text, integer, word
from tools.fuzz.target import Files


def damage(data: bytes, name: str, rng: Random) -> bytes:
    if (change := _BY_SUFFIX.get(PurePath(name).suffix)) and rng.random() < 0.75:
        # Earlier damage may have left no structure.
        with suppress(Exception), warnings.catch_warnings(action="ignore"):
            return change(data, rng)
    is_text = data.count(0) < 3 and rng.random() < 0.9
    return change_text(data, rng) if is_text else change_bytes(data, rng)


def with_true_sizes(files: Files, changed: str) -> Files:
    """A model lists the size of each graph, which would keep all others from the parser."""
    path = PurePath(changed)
    manifest = str(path.with_name("cascade.yaml"))
    if path.suffix not in (".fst", ".graph") or manifest not in files:
        return files
    entry = rf"(name: {path.stem}\s+bytes:) \d+".encode()
    return files | {manifest: re.sub(entry, rb"\1 %d" % len(files[changed]), files[manifest])}


def _array(old: NDArray[Any], rng: Random) -> NDArray[Any]:
    if rng.random() < 0.3:
        flat, kind = old.ravel(), rng.choice(["i1", "u8", "f2", "f8", ">f4", "c8", "U3", "?"])
        others = [flat[:0], flat[1:], flat[0], old[None], old.T, np.flip(old), np.tile(old, 2)]
        return np.asarray(rng.choice([*others, old.astype(kind)]))
    new, at = old.flatten(), rng.randrange(old.size)
    value = rng.choice(FLOATS) if old.dtype.kind == "f" else integer(int(new[at]), rng)
    new[at : at + rng.choice([1, 1, old.size])] = np.array(value).astype(old.dtype)
    return new.reshape(old.shape)


def _npy(data: bytes, rng: Random) -> bytes:
    np.save(file := io.BytesIO(), _array(np.load(io.BytesIO(data)), rng))
    return file.getvalue()


def _npz(data: bytes, rng: Random) -> bytes:
    arrays = dict(np.load(io.BytesIO(data)))
    name = rng.choice(list(arrays))
    arrays[name] = _array(arrays[name], rng)
    if rng.random() < 0.05:
        del arrays[name]
    np.savez(file := io.BytesIO(), **arrays)
    return file.getvalue()


def _slots(tree: Any) -> Iterator[tuple[Any, Any]]:
    """Each list or mapping in the tree, with each of its keys."""
    if isinstance(tree, dict | list):
        for key in tree if isinstance(tree, dict) else range(len(tree)):
            yield tree, key
            yield from _slots(tree[key])


def _tree(tree: Any, rng: Random) -> Any:
    """Changes a value, mostly for another of its type."""
    slots = list(_slots(tree))
    parent, key = rng.choice(slots)
    old, values = parent[key], [holder[at] for holder, at in slots]
    alike = [each for each in values if type(each) is type(old)]
    if isinstance(old, list) and old:
        some = rng.sample(old, len(old))
        alike = [some, [each for each in old if each is not some[0]], old + some[:1], []]
    elif isinstance(old, bool):
        alike = [not old]
    elif isinstance(old, int | float):
        alike = [*(FLOATS if isinstance(old, float) else INTEGERS)]
    odd: list[object] = [None, True, [], {}, word(rng), rng.choice(values), rng.choice(INTEGERS)]
    parent[key] = json.loads(json.dumps(rng.choice(alike if rng.random() < 0.75 else odd)))
    if rng.random() < 0.1:
        del parent[key]
    return tree


def _yaml(data: bytes, rng: Random) -> bytes:
    return yaml.safe_dump(_tree(yaml.safe_load(data), rng), sort_keys=False).encode()


def _json(data: bytes, rng: Random) -> bytes:
    return json.dumps(_tree(json.loads(data), rng)).encode()


_BY_SUFFIX: dict[str, Callable[[bytes, Random], bytes]] = {
    ".fst": change_graph,
    ".npy": _npy,
    ".npz": _npz,
    ".yaml": _yaml,
    ".json": _json,
}
