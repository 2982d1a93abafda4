"""Cascade beside its peers, on the same models and input. `make bench` runs it."""
