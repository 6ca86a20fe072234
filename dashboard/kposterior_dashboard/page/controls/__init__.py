"""The left column. Each control is HTML made from the visit, and a handler for what it sends."""
