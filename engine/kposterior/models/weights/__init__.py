"""Factors of the likelihood for the weights on the edges, given which edges there are."""
