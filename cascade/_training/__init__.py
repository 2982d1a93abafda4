"""From a user's files to a model: one function for each `cascade train` command."""
