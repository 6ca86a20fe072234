"""A chain's state: a partition of a graph with its counts. It knows nothing of models or of moves."""
