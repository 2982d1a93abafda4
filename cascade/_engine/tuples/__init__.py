"""FSTs in the tuple semiring, which keep every feature's share of a cost."""
