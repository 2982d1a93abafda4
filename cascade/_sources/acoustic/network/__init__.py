"""CTC networks that run here: on ONNX Runtime, or as a Python function."""
