"""What a recogniser's beam and LM weight do to translation (Dixon et al., sections 4.2 and 4.3)."""
