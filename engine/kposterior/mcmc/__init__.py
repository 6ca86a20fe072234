"""Sampling the posterior of Riolo, Cantwell, Reinert and Newman (2017)."""
