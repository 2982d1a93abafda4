"""The phrase cascade of Dixon et al."""
