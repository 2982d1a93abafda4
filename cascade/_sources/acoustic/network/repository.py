"""The files of a network: in a folder, or on the Hugging Face hub, fetched as they are needed."""

import json
import logging
import re
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

from cascade._io.errors import DataError, FileError
from cascade._io.files import reporting
from cascade._io.progress import log, task
from cascade._io.text import read_text

HUB_NAME = re.compile(r"[A-Za-z0-9][\w.-]*/[A-Za-z0-9][\w.-]*", re.ASCII)

_SMALL = 1 << 20  # bytes, whose download is not worth a word


class Repository:
    """A folder. `names` has its files and those of its onnx/."""

    def __init__(self, folder: Path, place: str | None = None) -> None:
        self._folder, self.place = folder, place or str(folder)
        with reporting(folder, "read the acoustic model"):
            files = [*folder.iterdir(), *folder.glob("onnx/*")]
            self.names = sorted(str(each.relative_to(folder)) for each in files if each.is_file())

    def path(self, name: str) -> Path:
        return self._folder / name

    def settings(self, name: str) -> dict[str, Any]:
        """A JSON file's, and none if it is absent."""
        if name not in self.names:
            return {}
        try:
            content = json.loads(read_text(self.path(name)))
        except (ValueError, RecursionError):
            content = None
        if not isinstance(content, dict):
            raise DataError(f"{self.place}: {name} is not valid JSON; copy or download it again")
        return content


class _OnHub(Repository):
    def __init__(self, name: str) -> None:
        from huggingface_hub import HfApi

        self.place = name
        with _fetching(name):
            self.names = sorted(HfApi().list_repo_files(name))

    def path(self, name: str) -> Path:
        from huggingface_hub import hf_hub_download

        with _fetching(self.place), ExitStack() as shown:
            bar = _bar(f"{self.place}/{name}", shown)
            return Path(hf_hub_download(self.place, name, tqdm_class=bar))


def on_hub(name: str) -> Repository:
    """If the hub cannot be reached, what was fetched from it before."""
    from huggingface_hub import try_to_load_from_cache

    try:
        return _OnHub(name)
    except FileError:
        for file in "config.json", "tokens.txt", "vocab.txt":
            with _fetching(name):
                cached = try_to_load_from_cache(name, file)
            if isinstance(cached, str):
                return Repository(Path(cached).parent, name)
        raise


@contextmanager
def _fetching(name: str) -> Iterator[None]:
    retries = logging.getLogger("huggingface_hub")
    level = retries.level
    retries.setLevel(logging.CRITICAL)
    try:
        yield
    except Exception as error:  # of whichever HTTP library the client has
        status = getattr(getattr(error, "response", None), "status_code", None)
        if status in (401, 403, 404):
            cause = f"the hub has no such model for you (HTTP {status})"
            fix = "check the name, and set HF_TOKEN if the model is private or gated"
        else:
            cause = f"its download failed ({' '.join(str(error).split())[:200]})"
            fix = "try again, or download it elsewhere and name the folder"
        raise FileError(f"{name}: no folder has this name, and {cause}; {fix}") from None
    finally:
        retries.setLevel(level)


def _bar(name: str, shown: ExitStack) -> Any:
    """Stands in for the client's progress bar."""
    from huggingface_hub.utils.tqdm import tqdm

    class Bar(tqdm):
        def __init__(self, *args: Any, total: int | None = None, **options: Any) -> None:
            super().__init__(*args, **(options | {"total": total, "disable": True}))  # type: ignore[no-untyped-call]
            is_large = (total or 0) > _SMALL and not Bar.is_shown
            if is_large:
                Bar.is_shown = True
                log.info(f"downloading {name} ({(total or 0) / 1e6:,.0f} MB)")
            self._advance = shown.enter_context(task(f"Downloading {name}", total, shown=is_large))
            self._advance(options.get("initial", 0))

        is_shown = False

        def update(self, n: float | None = 1) -> None:
            self._advance(n or 0)

    return Bar
