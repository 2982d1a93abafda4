"""Moved to `_formats.kinds`."""

from cascade._formats.kinds import slf_files

__all__ = ["slf_files"]
