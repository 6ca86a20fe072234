import re

from bokeh.core.has_props import HasProps
from bokeh.core.property.descriptors import PropertyDescriptor
from bokeh.models import LinearAxis, Plot, Text
from bokeh.themes import Theme

from kposterior_dashboard.server.tuning import remember_defaults


def plain_defaults():
    return [
        re.sub(r"p\d+", "", repr(model.properties_with_values(include_undefined=True)))
        for model in (Plot(), LinearAxis(), Text())
    ]


def test_remembered_defaults_are_bokehs_own_and_are_not_shared_where_they_can_change(monkeypatch):
    for owner, names in (
        (PropertyDescriptor, ("_get_default", "has_unstable_default")),
        (HasProps, ("themed_values", "_overridden_defaults")),
    ):
        for name in names:
            monkeypatch.setattr(owner, name, vars(owner)[name])
    before = plain_defaults()
    remember_defaults()
    assert plain_defaults() == plain_defaults() == before

    first, second = Plot(), Plot()
    first.tags.append("mine")
    Theme(json={"attrs": {"Plot": {"min_border": 99}}}).apply_to_model(first)
    assert (first.min_border, second.min_border, second.tags) == (99, 5, [])
    assert first.x_range is not second.x_range
