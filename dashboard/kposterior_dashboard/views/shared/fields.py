"""A knob as one of the browser's own controls, and back. A control sends its text under its name: see link.js."""

from collections.abc import Mapping, Sequence
from html import escape
from typing import Any

from kposterior.errors import InputError
from kposterior_dashboard.visit.parameters import Choice, Knob, Number, Switch

_LONGEST_SLIDER = 1000  # steps; beyond that the value is typed


def fields(knobs: Mapping[str, Knob], values: Mapping[str, Any]) -> str:
    return "".join(field(name, knob, values[name]) for name, knob in knobs.items())


def field(name: str, knob: Knob, value: Any, disabled: bool = False) -> str:
    span: dict[str, Any]
    sends = f'data-send="{name}"' + " disabled" * disabled
    if isinstance(knob, Switch):
        box = f'<input type="checkbox" role="switch" {sends}{" checked" * value}>'
        return f'<label class="switch">{box}{knob.label}</label>'
    if isinstance(knob, Choice):
        if knob.ordered:
            span = {"min": 0, "max": len(knob.options) - 1, "value": list(knob.options).index(value)}
            return _slider(knob.label, knob.options[value], sends, span)
        return _labelled(knob.label, menu(name, knob, value))
    if knob.stops:
        nearest = min(range(len(knob.stops)), key=lambda place: abs(knob.stops[place] - value))
        return _slider(knob.label, f"{value:,g}", sends, {"min": 0, "max": len(knob.stops) - 1, "value": nearest})
    span = {"min": knob.low, "max": knob.high}
    if (knob.high - knob.low) / knob.step > _LONGEST_SLIDER:
        typed = span | {"step": 1 if isinstance(knob.default, int) else "any", "value": value}
        return _labelled(knob.label, f'<input type="number" {sends} {_attributes(typed)}>')
    return _slider(knob.label, f"{value:,g}", sends, span | {"step": knob.step, "value": value}, _landmark(knob))


def menu(name: str, knob: Choice, value: str) -> str:
    options = "".join(
        f'<option value="{escape(key)}"{" selected" * (key == value)}>{escape(label)}</option>'
        for key, label in knob.options.items()
    )
    return f'<select data-send="{name}" aria-label="{knob.label}">{options}</select>'


def text_field(name: str, label: str, value: str, placeholder: str, kind: str = "text") -> str:
    """A "search" is sent as it is typed; any other kind, once it is entered."""
    told = {"type": kind, "data-send": name, "value": value, "placeholder": placeholder, "autocomplete": "off"}
    return _labelled(label, f"<input {_attributes(told)}>")


def value_of(knob: Knob, text: object) -> Any:
    """What a control's text stands for. A slider over stops sends the place of one."""
    try:
        if stops := _stops(knob):
            return stops[int(Number("", 0, 0, len(stops) - 1).parse(str(text)))]
        return knob.parse(str(text))
    except ValueError:
        raise InputError(f"{knob.label} must be {knob.expected}.") from None


def _stops(knob: Knob) -> Sequence[Any]:
    if isinstance(knob, Choice) and knob.ordered:
        return list(knob.options)
    return knob.stops if isinstance(knob, Number) else ()


def _labelled(label: str, control: str) -> str:
    return f'<label class="field"><span>{label}</span>{control}</label>'


def _slider(label: str, told: str, sends: str, span: Mapping[str, Any], below: str = "") -> str:
    attributes = _attributes({**span, "aria-label": label, "aria-valuetext": told})
    return _labelled(f"{label}: <b>{told}</b>", f'<input type="range" {sends} {attributes}>{below}')


def _landmark(knob: Number) -> str:
    at, name = knob.landmark or (knob.high + 1, "")
    share = (at - knob.low) / (knob.high - knob.low)
    return f'<span class="landmark" style="--at: {share:.3f}">{name}</span>' if share <= 1 else ""


def _attributes(values: Mapping[str, Any]) -> str:
    return " ".join(f'{name}="{escape(str(value))}"' for name, value in values.items())
