"""Basins: sets of partitions that a chain mixes well inside and seldom leaves. Finding them, and their evidence."""
