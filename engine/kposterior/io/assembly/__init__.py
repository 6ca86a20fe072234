"""From a draft to a `Network`: repeats merged, options applied, and what it carries worked out."""
