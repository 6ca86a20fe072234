"""What one person chose, and the run that came of it."""
