"""Searches run on the package's threads."""

from cascade._cluster.threads import check_jobs, check_stopped, map_in_order

__all__ = ["check_jobs", "check_stopped", "map_in_order"]
