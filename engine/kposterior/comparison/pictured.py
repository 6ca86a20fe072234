"""The methods' results as the pictures take them."""

from collections.abc import Mapping

from kposterior.comparison.methods import METHODS, POSTERIOR
from kposterior.comparison.result import MethodResult
from kposterior.plots.data.method import Method


def pictured(results: Mapping[str, MethodResult]) -> dict[str, Method]:
    """The methods' results as the figures take them, less the posterior, which is what they are set beside."""
    return {
        key: Method(
            METHODS[key].label,
            result.k,
            result.partition,
            result.at_least,
            METHODS[key].score_name,
            result.scores,
            result.errors,
        )
        for key, result in results.items()
        if key != POSTERIOR
    }
