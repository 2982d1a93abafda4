"""Minimum error rate training: the weights under which the search's answers score best."""
