"""Pictures of components, lattices and best paths, by way of Graphviz."""
