"""Hofman and Wiggins's variational Bayes."""
