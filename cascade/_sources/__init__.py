"""The knowledge sources: how each is read, estimated and made an FST."""
