"""Random numbers inside kernels: SplitMix64 (Steele, Lea and Flood 2014), whose state is an array of one uint64."""

import math

import numpy as np

from kposterior.jit import UInt64s, inlined, routine


@inlined
def uniform(rng: UInt64s) -> float:
    """Strictly between 0 and 1."""
    bits = rng[0] + np.uint64(0x9E3779B97F4A7C15)
    rng[0] = bits
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return (float(np.int64((bits ^ (bits >> np.uint64(31))) >> np.uint64(12))) + 0.5) * 2.0**-52


@inlined
def below(rng: UInt64s, limit: int) -> int:
    return int(uniform(rng) * limit)


@inlined
def accepts(rng: UInt64s, log_ratio: float) -> bool:
    """Metropolis's rule."""
    return is_below_exp(uniform(rng), log_ratio)


@inlined
def is_below_exp(draw: float, log_ratio: float) -> bool:
    """Whether a number under 1 is under exp(log_ratio). The start of the series settles most cases without a call."""
    loss = -log_ratio
    if draw * (1.0 + loss * (1.0 + loss * (0.5 + loss * (1.0 / 6.0)))) >= 1.0:
        return False
    return loss <= 0.0 or draw < math.exp(log_ratio)


@inlined
def normal(rng: UInt64s) -> float:
    """By the ratio of uniforms, with the quadratic bounds of Leva (1992), which seldom need a logarithm."""
    while True:
        u, v = uniform(rng), 1.7156 * (uniform(rng) - 0.5)
        x, y = u - 0.449871, abs(v) + 0.386595
        bound = x * x + y * (0.196 * y - 0.25472 * x)
        if bound < 0.27597 or (bound <= 0.27846 and v * v <= -4.0 * u * u * math.log(u)):
            return v / u


@routine
def gamma(rng: UInt64s, shape: float) -> float:
    """For a shape of at least 1, by the method of Marsaglia and Tsang (2000)."""
    if shape == 1.0:
        return -math.log(uniform(rng))
    centre = shape - 1.0 / 3.0
    spread = 1.0 / math.sqrt(9.0 * centre)
    while True:
        deviate = normal(rng)
        root = 1.0 + spread * deviate
        if root <= 0.0:
            continue
        cube, square, draw = root * root * root, deviate * deviate, uniform(rng)
        if draw < 1.0 - 0.0331 * square * square:
            return centre * cube
        if math.log(draw) < 0.5 * square + centre * (1.0 - cube + math.log(cube)):
            return centre * cube
