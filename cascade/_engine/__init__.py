"""The engine's Python face: weighted components, and the searches over them."""
