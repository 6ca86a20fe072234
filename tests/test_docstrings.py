"""Every public name documents its parameters and what it returns, and has an example that runs."""

import doctest
import inspect
import re

import pytest

import kposterior as kp
from kposterior.live.run import LiveRun


def public():
    names = {name: getattr(kp, name) for name in kp.__all__ if name != "generators"}
    names |= {f"generators.{name}": getattr(kp.generators, name) for name in kp.generators.__all__}
    for kind in (kp.Result, LiveRun):
        methods = inspect.getmembers(kind, inspect.isfunction)
        own = (pair for pair in methods if pair[1].__module__.startswith("kposterior") and pair[0][0] != "_")
        names |= {f"{kind.__name__}.{name}": method for name, method in own}
    return names


@pytest.mark.parametrize("name", public())
def test_a_public_name_is_documented_and_its_example_runs(name, tmp_path, monkeypatch):
    thing = public()[name]
    text = inspect.getdoc(thing)
    if inspect.isclass(thing):
        assert "Attributes:" in text
    else:
        signature = inspect.signature(thing)
        described = " ".join(re.findall(r"^    \**([\w, ]+):", text.partition("Args:")[2], re.MULTILINE))
        assert set(signature.parameters) - {"self"} <= set(re.findall(r"\w+", described))
        assert signature.return_annotation is None or "Returns:" in text
    monkeypatch.chdir(tmp_path)
    examples = doctest.DocTestParser().get_doctest(text, {}, name, None, 0)
    failed, tried = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE).run(examples)
    assert tried and not failed
