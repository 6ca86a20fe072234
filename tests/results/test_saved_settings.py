"""A saved run whose settings were edited is refused."""

import io
import json
import zipfile
from pathlib import Path

import pytest

import kposterior as kp
from kposterior.results.saved_run import load_run

VERSION_2 = Path(__file__).parents[1] / "fixtures" / "version-2.kprun"
SHOWN_BY_THE_CHAINS = [{"model": "sbm"}, {"prior": "flat"}, {"mu": 3.0}, {"chains": 1}, {"chains": 3}]


def edited(data, change):
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(file, "w") as new:
        for name in old.namelist():
            content = old.read(name)
            if name.endswith(".json"):
                document = json.loads(content)
                content = json.dumps(document | {"settings": document["settings"] | change})
            new.writestr(name, content)
    return file.getvalue()


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    path = tmp_path_factory.mktemp("saved") / "run.kprun"
    kp.estimate("karate", chains=2, sweeps=60, seed=1).save(path)
    return path.read_bytes()


@pytest.mark.parametrize(
    "change", [*SHOWN_BY_THE_CHAINS, {"seed": 2}, {"sampler": "paper"}, {"model": "auto"}], ids=str
)
def test_edited_settings_are_refused(saved, change):
    assert load_run(edited(saved, {})).settings.seed == 1
    with pytest.raises(
        kp.InputError, match=f"settings contradict its chains, which were made with {next(iter(change))}"
    ):
        load_run(edited(saved, change))


@pytest.mark.parametrize("change", SHOWN_BY_THE_CHAINS, ids=str)
def test_so_are_those_of_an_older_file_where_the_chains_show_it(change):
    assert load_run(edited(VERSION_2.read_bytes(), {})).settings.chains == 2
    with pytest.raises(kp.InputError, match="settings contradict its chains"):
        load_run(edited(VERSION_2.read_bytes(), change))
