"""A parameter as one of the browser's own controls, and back. A control sends its text under its name: see link.js."""

from collections.abc import Mapping, Sequence
from html import escape
from typing import Any

from kposterior.errors import InputError
from kposterior_dashboard.visit.parameters import Choice, Number, Parameter, Switch

_LONGEST_SLIDER = 1000  # steps; beyond that the value is typed


def fields(parameters: Mapping[str, Parameter], values: Mapping[str, Any]) -> str:
    return "".join(field(name, parameter, values[name]) for name, parameter in parameters.items())


def field(name: str, parameter: Parameter, value: Any, disabled: bool = False) -> str:
    span: dict[str, Any]
    sends = f'data-send="{name}"' + " disabled" * disabled
    if isinstance(parameter, Switch):
        box = f'<input type="checkbox" role="switch" {sends}{" checked" * value}>'
        return f'<label class="switch">{box}{parameter.label}</label>'
    if isinstance(parameter, Choice):
        if parameter.ordered:
            span = {"min": 0, "max": len(parameter.options) - 1, "value": list(parameter.options).index(value)}
            return _slider(parameter.label, parameter.options[value], sends, span)
        return _labelled(parameter.label, menu(name, parameter, value))
    if parameter.stops:
        nearest = min(range(len(parameter.stops)), key=lambda place: abs(parameter.stops[place] - value))
        return _slider(
            parameter.label, f"{value:,g}", sends, {"min": 0, "max": len(parameter.stops) - 1, "value": nearest}
        )
    span = {"min": parameter.low, "max": parameter.high}
    if (parameter.high - parameter.low) / parameter.step > _LONGEST_SLIDER:
        typed = span | {"step": 1 if isinstance(parameter.default, int) else "any", "value": value}
        return _labelled(parameter.label, f'<input type="number" {sends} {_attributes(typed)}>')
    return _slider(
        parameter.label, f"{value:,g}", sends, span | {"step": parameter.step, "value": value}, _landmark(parameter)
    )


def menu(name: str, parameter: Choice, value: str) -> str:
    options = "".join(
        f'<option value="{escape(key)}"{" selected" * (key == value)}>{escape(label)}</option>'
        for key, label in parameter.options.items()
    )
    return f'<select data-send="{name}" aria-label="{parameter.label}">{options}</select>'


def text_field(name: str, label: str, value: str, placeholder: str, kind: str = "text") -> str:
    """The HTML of a labelled text input. A "search" is sent as it is typed; any other kind, once it is entered."""
    told = {"type": kind, "data-send": name, "value": value, "placeholder": placeholder, "autocomplete": "off"}
    return _labelled(label, f"<input {_attributes(told)}>")


def value_of(parameter: Parameter, text: object) -> Any:
    """What a control's text stands for. A slider over stops sends the place of one."""
    try:
        if stops := _stops(parameter):
            return stops[int(Number("", 0, 0, len(stops) - 1).parse(str(text)))]
        return parameter.parse(str(text))
    except ValueError:
        raise InputError(f"{parameter.label} must be {parameter.expected}.") from None


def _stops(parameter: Parameter) -> Sequence[Any]:
    if isinstance(parameter, Choice) and parameter.ordered:
        return list(parameter.options)
    return parameter.stops if isinstance(parameter, Number) else ()


def _labelled(label: str, control: str) -> str:
    return f'<label class="field"><span>{label}</span>{control}</label>'


def _slider(label: str, told: str, sends: str, span: Mapping[str, Any], below: str = "") -> str:
    attributes = _attributes({**span, "aria-label": label, "aria-valuetext": told})
    return _labelled(f"{label}: <b>{told}</b>", f'<input type="range" {sends} {attributes}>{below}')


def _landmark(parameter: Number) -> str:
    at, name = parameter.landmark or (parameter.high + 1, "")
    share = (at - parameter.low) / (parameter.high - parameter.low)
    return f'<span class="landmark" style="--at: {share:.3f}">{name}</span>' if share <= 1 else ""


def _attributes(values: Mapping[str, Any]) -> str:
    return " ".join(f'{name}="{escape(str(value))}"' for name, value in values.items())
