"""Simple distributions that resemble basins, and the annealed bridges between them and the posterior."""
