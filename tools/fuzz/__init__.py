"""Damages sound files, and checks that Cascade uses or refuses each one. See `make fuzz`."""
