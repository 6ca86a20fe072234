"""`kp.start`, and `kp.show` where the browser is elsewhere."""

import time
import urllib.error
import urllib.request

import pytest

import kposterior as kp


def test_pausing_does_not_change_the_result():
    run = kp.start("dolphins", sweeps=1500, seed=1)
    while run.result() is None:
        time.sleep(0.01)
    run.pause()
    paused = run.result()
    time.sleep(0.2)
    assert run.wait().posterior == paused.posterior and "paused" in repr(run)
    run.resume()
    assert run.wait().posterior == kp.estimate("dolphins", sweeps=1500, seed=1).posterior != paused.posterior


def test_it_returns_at_once_and_a_stopped_run_stays_stopped():
    run = kp.start("football", sweeps=10**8)
    while run.wait(0.05) is None:
        assert "running" in repr(run)
    run.stop()
    run.resume()
    assert "Stopped early" in repr(run.wait())


def test_bad_arguments_are_refused_at_once():
    with pytest.raises(kp.InputError, match="number of chains"):
        kp.start("karate", chains=0)
    with pytest.raises(TypeError, match="sweps"):
        kp.start("karate", sweps=5)
    with pytest.raises(kp.InputError, match="allow_host"):
        kp.show("karate", allow_host="*")


def test_on_a_hub_the_page_answers_to_the_hubs_name_alone(monkeypatch):
    monkeypatch.setenv("JUPYTERHUB_SERVICE_PREFIX", "/user/ann/")
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with kp.show("karate", allow_host="https://hub.example.org/user/ann/lab") as page:
        assert page.url.startswith("/user/ann/proxy/") and "jupyter-server-proxy" in repr(page)
        local = f"http://127.0.0.1:{page.url.split('/')[-2]}/"
        assert direct.open(urllib.request.Request(local, headers={"Host": "hub.example.org"})).status == 200
        with pytest.raises(urllib.error.HTTPError, match="403"):
            direct.open(urllib.request.Request(local, headers={"Host": "other.example.org"}))
