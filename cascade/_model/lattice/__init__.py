"""Word lattices: their formats, and what can be read off them."""
