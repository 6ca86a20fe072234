"""The views of the posterior over k and of the chains."""
