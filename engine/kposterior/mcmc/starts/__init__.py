"""The search for a chain's start. It may use any heuristic, because no sample is counted until it has ended."""
