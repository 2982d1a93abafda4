"""Pronunciations, and the transducer L."""
