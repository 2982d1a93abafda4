"""Maps work over items, in order: on local threads, or in shards on Dask's workers."""

from cascade._parallel.sharing import Portable, Shared, SharedFile
from cascade._parallel.workers import Scheduler, Workers

__all__ = ["Portable", "Scheduler", "Shared", "SharedFile", "Workers"]
