"""Recognisers: H ∘ (C) ∘ det(L) ∘ G."""
