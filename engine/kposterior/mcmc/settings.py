"""What defines a run, apart from its network and its length."""

from dataclasses import dataclass
from numbers import Integral, Real
from typing import Literal, TypeAlias, get_args

from kposterior.errors import InputError
from kposterior.models.choice import ModelName, Use, entrants, parse_uses, uses_of
from kposterior.models.priors import Prior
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

    def __post_init__(self) -> None:
        object.__setattr__(self, "use", parse_uses(self.use))

    def uses(self, network: Network) -> tuple[Use, ...]:
        return uses_of(network, self.model, self.use, self.mu)

    def models(self, network: Network) -> list[str]:
        return entrants(network, self.model, self.uses(network), self.mu)

    def check(self, network: Network) -> None:
        """Raise InputError unless a run with these settings can be made on this network."""
        require_analysable(network)
        for name, choices in (("sampler", Sampler), ("prior", Prior), ("start", Start), ("model", ModelName)):
            if not isinstance(getattr(self, name), str) or getattr(self, name) not in get_args(choices):
                raise InputError(f"The {name} must be {' or '.join(get_args(choices))}, not {getattr(self, name)!r}.")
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
