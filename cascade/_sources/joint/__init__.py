"""The multi-target transducer of Pérez et al., inferred by GIAMTI."""
