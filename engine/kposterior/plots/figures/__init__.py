"""The figures, as HoloViews objects. Importing any of these loads HoloViews, Bokeh and matplotlib."""
