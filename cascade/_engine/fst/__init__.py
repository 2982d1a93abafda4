"""FSTs as the engine holds them, and their passage to and from pynini."""
