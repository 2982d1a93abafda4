"""Cuts a stream of items into shards, keeps the workers busy, and gives the results in order."""

import pickle
from collections import Counter, deque
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import ExitStack
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from distributed import KilledWorker

from cascade._io.errors import CascadeError
from cascade._io.progress import log
from cascade._parallel.connection import POLL_SECONDS, Connection
from cascade._parallel.intake import Intake, Item
from cascade._parallel.packing import Packed, Packer
from cascade._parallel.shard import Outcome
from cascade._parallel.sharing import Shared
from cascade._parallel.targets import Target
from cascade._parallel.threads import AHEAD_PER_THREAD, Result

# A task costs Dask some milliseconds, and a worker that dies loses the whole of it.
_SHARD_SECONDS = 1.0
_MOST_ITEMS = 256
_MOST_BYTES = 1 << 22
_SHARDS_PER_THREAD = 2  # one runs while the next arrives


@dataclass(frozen=True)
class _Shard:
    numbers: range  # of its items, counting from 1
    worker: str | None
    future: Future[bytes]


class Dispatcher:
    """Places shards itself, since Dask would heap them on the worker that has the model."""

    def __init__(self, target: Target, jobs: int, stack: ExitStack) -> None:
        self._target, self._jobs, self._stack = target, jobs, stack
        self._heard: set[object] = set()

    @cached_property
    def _connection(self) -> Connection:
        return Connection(self._target, self._jobs, self._stack)

    @cached_property
    def _packer(self) -> Packer:
        return Packer(self._connection.upload)

    def map(
        self, work: Callable[[Item], Result], intake: Intake[Item]
    ) -> Generator[Result, None, None]:
        shared = Shared.of(work)
        shards: deque[_Shard] = deque()
        first, size = 1, 1
        try:
            # Taken first, so that nothing is connected or submitted if there are no items.
            packed = self._packed(intake.take(size, is_idle=True))
            while packed or shards or not intake.is_over:
                for worker in self._vacancies(shards):
                    packed = packed or self._packed(intake.take(size, is_idle=not shards))
                    if not packed:
                        break
                    numbers = range(first, first := first + len(packed))
                    shards.append(_Shard(numbers, worker, self._submit(shared, packed, worker)))
                    packed = []
                if not shards:
                    break
                if shards[0].future.done():
                    outcomes, seconds = self._outcomes(shards)
                    fitting = int(_SHARD_SECONDS * len(outcomes) / max(seconds, 1e-6))
                    size = max(1, min(fitting, 2 * len(outcomes), _MOST_ITEMS))
                    yield from map(self._result, outcomes)
                else:
                    running = [each.future for each in list(shards)[1:] if not each.future.done()]
                    wait([shards[0].future, *running], POLL_SECONDS, FIRST_COMPLETED)
            intake.check()
        finally:
            intake.close()
            for each in shards:
                each.future.cancel()

    def _vacancies(self, shards: Sequence[_Shard]) -> Iterator[str | None]:
        """Workers for further shards, the idlest first. The caller adds a shard for each."""
        threads = self._connection.threads()
        if not shards and not threads:
            yield None  # a cluster that grows on demand must see some
        busy = Counter(each.worker for each in shards if not each.future.done())
        while threads and len(shards) < AHEAD_PER_THREAD * sum(threads.values()):
            worker = min(threads, key=lambda each: busy[each] / threads[each])
            if busy[worker] >= _SHARDS_PER_THREAD * threads[worker]:
                return
            busy[worker] += 1
            yield worker

    def _packed(self, items: Iterable[Item]) -> list[Packed]:
        packed, room = [], _MOST_BYTES
        for item in items:
            packed.append(self._packer.pack(item))
            if (room := room - len(packed[-1].data)) < 0:
                break
        return packed

    def _submit(self, work: Shared[Any], items: list[Packed], worker: str | None) -> Future[bytes]:
        task = self._packer.pack(work)
        needs = {key: recipe for each in (task, *items) for key, recipe in each.needs.items()}
        data = pickle.dumps((list(needs), task.data, [each.data for each in items]))
        return self._connection.submit(data, list(needs.values()), worker)

    def _outcomes(self, shards: deque[_Shard]) -> tuple[list[Outcome], float]:
        """Of the first shard, which leaves the line."""
        try:
            data = shards[0].future.result()
        except KilledWorker as error:
            raise self._killed(shards, error) from None
        except ImportError as error:
            raise CascadeError(
                f"a worker cannot run this Cascade ({error}); start the workers from this "
                "installation"
            ) from None
        shards.popleft()
        outcomes, seconds = pickle.loads(data)
        return outcomes, seconds

    def _killed(self, shards: Sequence[_Shard], error: KilledWorker) -> CascadeError:
        """Dask also blames the shards that waited behind the fatal one."""
        blamed = [
            each.numbers
            for each in shards
            if each.future.done() and isinstance(each.future.exception(), KilledWorker)
        ]
        first, last = blamed[0][0], blamed[-1][-1]
        inputs = f"input {first}" if first == last else f"inputs {first} to {last}"
        return CascadeError(
            f"{error.allowed_failures + 1} workers in turn died with {inputs}; they may need more "
            f"memory; see {self._connection.logs()}"
        )

    def _result(self, outcome: Outcome) -> Any:
        for message in outcome.messages:
            if message.once not in self._heard:
                log.log(message.level, message.text)
            if message.once is not None:
                self._heard.add(message.once)
        if outcome.error:
            raise outcome.error
        return outcome.result
