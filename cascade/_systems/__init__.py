"""The systems that Cascade ships: each puts sources together, and trains them."""
