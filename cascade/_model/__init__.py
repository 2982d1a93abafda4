"""The cascade that users hold, and its folder on disk."""
