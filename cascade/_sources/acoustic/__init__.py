"""Acoustic models: recordings to costs, and the graphs H and C."""
