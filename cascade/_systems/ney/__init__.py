"""Ney's word-based model of speech translation: monotone alignments, and local averaging."""
