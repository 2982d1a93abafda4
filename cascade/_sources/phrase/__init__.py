"""The phrase cascade M ∘ T ∘ N ∘ P ∘ G of Dixon et al., and the phrase table behind it."""
