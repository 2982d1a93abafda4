"""What steers a recogniser without retraining it: hotwords, grammars and their slots."""
