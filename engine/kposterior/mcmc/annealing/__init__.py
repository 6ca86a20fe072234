"""Annealed importance sampling, between the posterior and simple reference distributions that resemble its basins."""
