"""Language models that see the sentence that is being translated (Dymetman et al.)."""
