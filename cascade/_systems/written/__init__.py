"""The written form of speech: sentence ends, commas, capitals and numbers."""
