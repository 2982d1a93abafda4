"""Lexical units (Peñagarikano and Bordel): learned from text, and turned back into words."""
