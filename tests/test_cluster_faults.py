"""A real Dask cluster on loopback whose workers are gone, or have other code."""

import sys
from pathlib import Path

import pytest

import kposterior as kp
from kposterior import cluster
from kposterior.mcmc.chain import Chain
from tests.test_cluster import running_cluster


@pytest.fixture(scope="module")
def dask(tmp_path_factory):
    """The test that kills its worker comes last."""
    with pytest.MonkeyPatch.context() as patch, running_cluster(tmp_path_factory.mktemp("dask"), 1) as running:
        patch.setattr(cluster, "CONNECT_SECONDS", 30)  # on a busy machine
        yield running


pytestmark = pytest.mark.xdist_group("cluster faults")


@pytest.mark.parametrize(
    ("version", "cause"),
    [(None, "does not have kposterior"), ("0.0.1", "has kposterior 0.0.1"), (kp.__version__, "has another build of")],
)
def test_workers_with_other_code_are_named_at_the_start(dask, tmp_path, version, cause):
    def use_path(path):
        import sys

        earlier, sys.path[:] = list(sys.path), path
        return earlier

    if version:
        (tmp_path / "kposterior").mkdir()
        (tmp_path / "kposterior/__init__.py").touch()
        (tmp_path / f"kposterior-{version}.dist-info").mkdir()
        (tmp_path / f"kposterior-{version}.dist-info/METADATA").write_text(f"Name: kposterior\nVersion: {version}\n")
    libraries = [entry for entry in sys.path if not (Path(entry) / "kposterior").is_dir()]
    (earlier,) = dask.client.run(use_path, [str(tmp_path), *libraries]).values()
    try:
        with pytest.raises(kp.InputError, match=f"worker at tcp://127.0.0.1:[0-9]+ {cause}"):
            kp.estimate("karate", sweeps=10, scheduler=dask.address)
    finally:
        dask.client.run(use_path, earlier)


def test_the_time_limit_holds_once_the_workers_are_gone(dask, monkeypatch, caplog):
    restore = Chain.restore

    def restore_and_kill(chain, checkpoint):
        restore(chain, checkpoint)
        if chain.sweeps > 50:
            dask.workers[0].kill()

    kp.estimate("karate", sweeps=10, chains=1, scheduler=dask.address)  # so that the worker has its code ready
    monkeypatch.setattr(Chain, "restore", restore_and_kill)
    result = kp.estimate("karate", seconds=5, chains=1, scheduler=dask.address)
    assert result.posterior
    assert "no workers left" in caplog.text
