"""Each picture, described once."""
