"""Graphs, matrices and tables that are already in memory. No library is imported that the caller does not use."""
