"""The side panels: the other methods, worked out in the background and set beside the posterior."""
