"""Each picture, described once. `catalogue.plot` gives one as HoloViews, and `images` as a file."""
