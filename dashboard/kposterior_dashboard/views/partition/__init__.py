"""The views of the partition that is shown."""
