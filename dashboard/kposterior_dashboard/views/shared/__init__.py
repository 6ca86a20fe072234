"""What every view is made of and is given."""
