"""Sampling the posterior of Riolo, Cantwell, Reinert and Newman (2017)."""

from pathlib import Path

from kposterior.jit import drop_stale_kernels

drop_stale_kernels(Path(__file__).parents[1])
