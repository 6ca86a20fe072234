import io
import json
import zipfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import kposterior as kp
from kposterior.io.run_archive import is_saved_run
from kposterior.mcmc.run import Run
from kposterior.mcmc.settings import Settings
from kposterior.network import from_edges, with_known_groups
from kposterior.results.saved_run import dump_run, load_run
from kposterior.samples import load_sample

VERSION_1 = Path(__file__).parents[1] / "fixtures" / "version-1.kprun"
VERSION_2 = VERSION_1.with_name("version-2.kprun")
LABELS = ("007", "=1+1", "<b>Zoë</b>", "a\nb", "", "東京")


def every_feature():
    network = from_edges(
        LABELS, [0, 1, 2, 3, 4, 5, 2], [1, 2, 0, 4, 5, 3, 3], directed=True, counts=[3, 1, 2, 2, 2, 4, 1]
    )
    network = replace(network, attributes={"age": tuple("123456")}, notes=("A note.",), name="Two triangles")
    return with_known_groups(network, list("aaabbb"))


def rugged():
    """A lattice, whose groups could be cut in many ways, with names that are out of order."""
    cells = np.arange(200).reshape(10, 20)
    pairs = [
        (cells[:, :-1], cells[:, 1:]),
        (cells[:-1], cells[1:]),
        (cells[:-1, :-1], cells[1:, 1:]),
        (cells[1:, :-1], cells[:-1, 1:]),
    ]
    sources, targets = (np.concatenate([pair[end].ravel() for pair in pairs]) for end in (0, 1))
    return from_edges([f"n{77 * node % 200}" for node in range(200)], sources, targets)


def finished(run):
    run.finish()
    return run


def essence(run):
    snapshot = run.snapshot()
    traces = [chain.trace_log_posterior.tolist() for chain in snapshot.chains]
    best = {k: partition.groups.tolist() for k, partition in snapshot.best.items()}
    return (
        snapshot.posterior,
        snapshot.steps,
        traces,
        best,
        np.array(snapshot.draws).tolist(),
        str(snapshot.log_evidence),
    )


def assert_same_network(first, second):
    for field in vars(replace(first)):
        np.testing.assert_equal(getattr(first, field), getattr(second, field), err_msg=field)


def edited(data, entry, change):
    with zipfile.ZipFile(io.BytesIO(data)) as source, zipfile.ZipFile(buffer := io.BytesIO(), "w") as target:
        for name in source.namelist():
            target.writestr(name, change(source.read(name)) if name == entry else source.read(name))
    return buffer.getvalue()


def npy(array, **options):
    np.save(buffer := io.BytesIO(), array, **options)
    return buffer.getvalue()


@pytest.mark.parametrize("sampler", ["fast", "paper"])
@pytest.mark.parametrize("stop", [0, 3, 1030])
def test_a_saved_run_resumes_exactly_where_it_stopped(sampler, stop):
    network, settings = load_sample("dolphins"), Settings(sampler, chains=2, seed=3)
    first = finished(Run(network, settings, sweeps=stop)) if stop else Run(network, settings)
    assert essence(load_run(dump_run(first))) == essence(first)
    resumed = finished(load_run(dump_run(first), sweeps=1100))
    assert essence(resumed) == essence(finished(Run(network, settings, sweeps=1100)))


def test_a_file_of_version_1_opens_whole_and_goes_on():
    run = load_run(VERSION_1.read_bytes(), sweeps=400)
    assert_same_network(run.network, replace(every_feature(), arc_multiplicity=None))  # which version 1 lacks
    assert run.settings == Settings("fast", chains=2, seed=7, prior="queue", mu=1.5, start="auto")
    assert (run.snapshot().sweeps, run.snapshot().k) == (300, 4)
    assert run.snapshot().posterior[4] == pytest.approx(0.400000, abs=1e-6)
    assert finished(run).snapshot().sweeps == 400


def test_a_file_of_version_2_opens_whole_and_goes_on():
    run = load_run(VERSION_2.read_bytes(), sweeps=700)
    assert run.network.labels == rugged().labels and run.settings == Settings(chains=2, seed=7)
    assert all(chain.progress.basins.families and chain.progress.basins.estimate for chain in run.chains)
    assert (run.snapshot().sweeps, run.snapshot().k) == (400, 9)
    assert run.snapshot().log_evidence == pytest.approx(-2812.1803, abs=1e-3)
    assert finished(run).snapshot().sweeps == 700


@pytest.mark.parametrize(
    ("name", "answer", "share", "evidence"),
    [
        ("version-2-weights", ("sbm", ("weights",), "normal"), 0.972222, -77.8378),  # tied weights, which now get ranks
        ("version-2-auto", ("pp", (), None), 0.382010, -41.9991),  # signs, which auto now uses
        ("version-3", ("adaptive", ("weights",), "ranks"), 0.990629, -172.8407),
    ],
)
def test_a_saved_run_keeps_its_model_and_its_use_of_weights(name, answer, share, evidence):
    run = load_run(VERSION_2.with_stem(name).read_bytes(), sweeps=100)
    own = run.snapshot().tried.get(answer[0], run.snapshot())
    assert (own.model, own.uses, own.weights_as, own.k) == (*answer, 2)
    assert (own.posterior[2], own.log_evidence) == pytest.approx((share, evidence), abs=1e-4)
    again = load_run(dump_run(finished(run))).snapshot()
    assert (again.sweeps, again.uses, again.weights_as) == (100, *answer[1:])


def test_a_chain_with_parameters_resumes_exactly_and_refuses_any_that_are_not_its_models():
    network, settings = load_sample("lesmis"), Settings(chains=1, seed=3, model="adaptive")
    data = dump_run(finished(Run(network, settings, sweeps=20)))
    resumed, straight = finished(load_run(data, sweeps=70)), finished(Run(network, settings, sweeps=70))
    assert essence(resumed) == essence(straight) and resumed.snapshot().acceptance == straight.snapshot().acceptance

    def beyond_the_grid(text):
        document = json.loads(text)
        document["chain1"]["choices"][1] = 41
        return json.dumps(document)

    with pytest.raises(kp.InputError, match="parameters"):
        load_run(edited(data, "kposterior-run.json", beyond_the_grid))


def test_a_run_that_jumps_resumes_exactly_even_from_within_an_exploration():
    settings = Settings(chains=2, seed=7)
    straight, halted = finished(Run(rugged(), settings, sweeps=600)), finished(Run(rugged(), settings, sweeps=256))
    assert all(chain.progress.basins.families for chain in straight.chains)
    for chain in halted.chains:
        chain.explore_at = 256
    while halted.chains[0].sweeps < 300:
        halted.chains[0].work(300)
    halted.chains[1].work(300)
    assert essence(finished(load_run(dump_run(halted), sweeps=600))) == essence(straight)


@pytest.mark.parametrize("array", ["anchors", "starts", "groups", "shares", "example"])
@pytest.mark.parametrize("damage", [lambda values: values[:-1], lambda values: values + 200])
def test_a_damaged_reference_is_refused(array, damage):
    data = edited(
        VERSION_2.read_bytes(), f"chain1/reference_{array}.npy", lambda old: npy(damage(np.load(io.BytesIO(old))))
    )
    with pytest.raises(kp.InputError, match="damaged"):
        load_run(data)


def test_a_result_saves_its_network_for_read(tmp_path):
    kp.estimate(every_feature(), sweeps=20, seed=1).save(tmp_path / "run.kprun")
    assert_same_network(replace(kp.read(tmp_path / "run.kprun"), notes=("A note.",)), every_feature())


def test_a_newer_version_asks_for_an_upgrade():
    newer = edited(
        VERSION_1.read_bytes(), "kposterior-run.json", lambda text: json.dumps(json.loads(text) | {"format_version": 4})
    )
    with pytest.raises(kp.InputError, match="newer kposterior"):
        load_run(newer)


@pytest.mark.parametrize(
    ("entry", "content"),
    [
        ("kposterior-run.json", b"{"),
        ("network/edges.npy", npy([[0, 99]])),
        ("chain1/groups.npy", npy([0, 0, 0, 0, 0, 4000])),
        ("chain1/groups.npy", npy([0, 0, 0, 2, 2, 2])),
        ("chain1/order.npy", npy([0, 0, 1, 2, 3, 4])),
        ("chain2/visits.npy", npy(np.zeros((300, 7), int))),
        ("chain2/cells.npy", npy(np.array([print], object), allow_pickle=True)),
    ],
)
def test_a_damaged_part_is_refused_before_a_kernel_sees_it(entry, content):
    with pytest.raises(kp.InputError, match="damaged"):
        load_run(edited(VERSION_1.read_bytes(), entry, lambda _: content))


def test_a_file_cut_short_is_known_for_what_it_is():
    data = VERSION_1.read_bytes()[:-200]
    assert is_saved_run(data)
    with pytest.raises(kp.InputError, match="incomplete"):
        load_run(data)
