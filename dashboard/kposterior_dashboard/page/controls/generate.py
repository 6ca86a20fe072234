"""The generators' sliders."""

from dataclasses import replace
from typing import Any

from kposterior_dashboard.views.shared.fields import field, fields, value_of
from kposterior_dashboard.visit.parameters import Choice
from kposterior_dashboard.visit.recipes import RECIPES, STRENGTH, Values, strength_limit
from kposterior_dashboard.visit.sources import Generated, Source
from kposterior_dashboard.visit.visit import Visit

_SETTLING_SECONDS = 0.25
_PICKER = Choice("Generator", {key: recipe.label for key, recipe in RECIPES.items()})


class GeneratorPanel:
    """The controls that generate a network, anew at any change.

    Merely opening the panel does not, so that it costs nobody their run.
    """

    def __init__(self) -> None:
        self._recipe = _PICKER.default
        self._values: dict[str, Values] = {
            key: {name: parameter.default for name, parameter in recipe.parameters.items()}
            for key, recipe in RECIPES.items()
        }

    def html(self, source: Source) -> str:
        if isinstance(source, Generated):
            self._recipe, self._values[source.recipe] = source.recipe, source.values
        parameters, values = dict(RECIPES[self._recipe].parameters), self._values[self._recipe]
        if "strength" in parameters:
            parameters["strength"] = replace(
                STRENGTH, high=max(strength_limit(values), values["strength"], STRENGTH.step)
            )
        hidden = " hidden" * isinstance(source, Generated)
        button = f'<button class="primary wide" data-send="generate"{hidden}>Generate</button>'
        hint = f'<p class="hint"{hidden}>Until then, the page shows the network that you had open.</p>'
        return field("recipe", _PICKER, self._recipe) + button + hint + fields(parameters, values)

    def obey(self, visit: Visit, command: str, value: object) -> None:
        if command == "recipe":
            self._recipe = value_of(_PICKER, value)
        parameters = RECIPES[self._recipe].parameters
        values: dict[str, Any] = dict(self._values[self._recipe])
        if command in parameters:
            values[command] = value_of(parameters[command], value)
        if "strength" in values:
            values["strength"] = min(values["strength"], strength_limit(values))
        self._values[self._recipe] = values
        visit.open(Generated(self._recipe, values), _SETTLING_SECONDS if command in parameters else 0.0)
