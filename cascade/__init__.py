"""Speech translation with weighted finite-state transducers."""
