"""The likelihood of each model that `kposterior.models.MODELS` names."""

from importlib import import_module

from kposterior.models import MODELS
from kposterior.models.likelihood import Likelihood

LIKELIHOODS: dict[str, Likelihood] = {name: import_module(f"kposterior.models.{name}").LIKELIHOOD for name in MODELS}
