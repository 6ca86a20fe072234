"""The table of likelihoods, and kernels that call whichever of them a general model names."""

from collections.abc import Callable
from typing import Any

from kposterior.jit import inlined
from kposterior.models import dcpp, dcsbm, pp, sbm

LIKELIHOODS = {"dcsbm": dcsbm.LIKELIHOOD, "sbm": sbm.LIKELIHOOD, "dcpp": dcpp.LIKELIHOOD, "pp": pp.LIKELIHOOD}


def _switch(term: str, kind: int = 0) -> Callable[..., Any]:
    own: Callable[..., Any] = getattr(list(LIKELIHOODS.values())[kind], term)
    if kind == len(LIKELIHOODS) - 1:
        return own
    later = _switch(term, kind + 1)

    def chosen(model: Any, *arguments: Any) -> Any:
        return own(model, *arguments) if model.kind == kind else later(model, *arguments)

    chosen.__qualname__ = f"{term}_{kind}"  # cached kernels are linked by name
    return inlined(chosen)


group_term, inside_term, between_term = _switch("group_term"), _switch("inside_term"), _switch("between_term")
overall_term, draw_rates = _switch("overall_term"), _switch("draw_rates")
