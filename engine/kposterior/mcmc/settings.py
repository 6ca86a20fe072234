"""What defines a run, apart from its network and its length."""

from dataclasses import dataclass
from numbers import Integral, Real
from typing import Literal, TypeAlias, get_args

from kposterior.errors import InputError
from kposterior.models.choice import MODEL_NAMES, ModelName, Use, models_to_run, parse_uses, uses_of
from kposterior.models.priors import Prior
from kposterior.models.weights.choosing import WeightsAs, factor_for
from kposterior.network import Network, require_analysable

Sampler: TypeAlias = Literal["fast", "paper"]
Start: TypeAlias = Literal["auto", "prior", "known"]

MAX_CHAINS = 64


def _is_a(kind: type, value: object) -> bool:
    """To Python, True is a number."""
    return isinstance(value, kind) and not isinstance(value, bool)


@dataclass(frozen=True)
class Settings:
    sampler: Sampler = "fast"
    chains: int = 4
    seed: int = 0
    prior: Prior = "queue"
    mu: float = 1.0
    start: Start = "auto"
    model: ModelName = "dcsbm"
    use: tuple[Use, ...] | None = None  # None is nothing for a named model, and leaves it to auto
    weights_as: WeightsAs | None = None  # None leaves it to the values

    def __post_init__(self) -> None:
        object.__setattr__(self, "use", parse_uses(self.use))

    def uses(self, network: Network) -> tuple[Use, ...]:
        return uses_of(network, self.model, self.use, self.mu)

    def factor(self, network: Network) -> WeightsAs | None:
        """The factor for the weights, or None if they are not used."""
        return factor_for(network, self.uses(network), self.weights_as)

    def models(self, network: Network) -> list[str]:
        return models_to_run(network, self.model, self.uses(network), self.mu)

    def check(self, network: Network) -> None:
        """Raise InputError unless a run with these settings can be made on this network."""
        require_analysable(network)
        allowed = {
            "sampler": get_args(Sampler),
            "prior": get_args(Prior),
            "start": get_args(Start),
            "model": MODEL_NAMES,
        }
        for name, choices in allowed.items():
            if not isinstance(getattr(self, name), str) or getattr(self, name) not in choices:
                raise InputError(f"The {name} must be {' or '.join(choices)}, not {getattr(self, name)!r}.")
        if self.weights_as is not None and (
            not isinstance(self.weights_as, str) or self.weights_as not in get_args(WeightsAs)
        ):
            raise InputError(f"The weights can be taken as normal or as ranks, not as {self.weights_as!r}.")
        if not _is_a(Integral, self.chains) or not 1 <= self.chains <= MAX_CHAINS:
            raise InputError(f"The number of chains must be from 1 to {MAX_CHAINS}, not {self.chains!r}.")
        if not _is_a(Integral, self.seed) or self.seed < 0:
            raise InputError(f"The seed must be a whole number, 0 or more, not {self.seed!r}.")
        limit = network.node_count - 1
        if not _is_a(Real, self.mu) or not 0 < self.mu < limit:
            raise InputError(f"mu must lie above 0 and below {limit}, one less than the node count, not {self.mu!r}.")
        if self.start == "known" and network.known is None:
            raise InputError("This network has no known groups to start from.")
        self.models(network)

    def check_weights_as(self, network: Network) -> None:
        """Raise InputError if a factor was asked for and no weights are used, which is surely a slip."""
        if self.weights_as and "weights" not in self.uses(network):
            raise InputError('--weights-as needs --use weights (in Python, weights_as needs use="weights").')
