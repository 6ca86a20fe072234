"""The moves of the samplers. Each leaves the posterior invariant, and counts what it proposed and what was accepted.

All but the jumps take (model, state, mix, part), and do their share of one part of a sweep.
"""
