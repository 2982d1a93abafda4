"""CMU Sphinx models: audio to the costs of senones, and their H and C."""
