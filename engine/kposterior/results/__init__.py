"""What is made of a snapshot or a run: the verdict, partitions to take away, and saved runs."""
