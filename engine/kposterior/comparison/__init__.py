"""Other ways to choose the number of communities, to set beside the posterior."""
