"""The times of a known text's words in a recording."""
