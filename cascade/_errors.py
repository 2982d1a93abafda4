"""The errors that Cascade raises. Each message is one line: the place, the cause, the fix."""


class CascadeError(Exception):
    """Base of every error that Cascade raises on purpose."""


class DataError(CascadeError, ValueError):
    """An input, a model or a setting is wrong."""


class FileError(CascadeError, OSError):
    """A file cannot be read or written."""
