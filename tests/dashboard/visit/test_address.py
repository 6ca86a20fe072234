import pytest

from kposterior.mcmc.settings import Settings
from kposterior_dashboard.visit.address import PRIVATE_FILE, Address, parse
from kposterior_dashboard.visit.parameters import Number
from kposterior_dashboard.visit.recipes import RECIPES
from kposterior_dashboard.visit.sources import Generated, Sample, Upload

HOME = Sample("football")


@pytest.mark.parametrize(
    "query",
    [
        "sample=karate&seed=0",
        "sample=lesmis&sampler=paper&start=prior&prior=flat&mu=0.25&chains=2&seed=7&speed=proposals&showing=3",
        "generator=corrected&nodes=777&strength=1.35&structure=mixed&directed=true&graph_seed=5&seed=0&showing=vb",
        "generator=ring&cliques=20&seed=0&lesson=resolution",
    ],
)
def test_an_address_comes_back_as_it_was_given(query):
    address, problems = parse(query, HOME)
    assert (address.query(), problems) == (query, [])


@pytest.mark.parametrize(
    "pair",
    [
        *("sample=../karate", "generator=eval", "lesson=7", "speed=warp", "sampler=", "showing=0", "showing=²"),
        *("seed=-1", "seed=1.5", "seed=" + "9" * 5000, "chains=1000", "mu=nan", "mu=inf", "mu=0"),
        *("showing=-3", "showing=25001", "theme=purple"),
    ],
    ids=lambda pair: pair[:20],
)
def test_a_bad_value_falls_back_and_is_named(pair):
    address, (problem,) = parse(pair, HOME)
    assert address == Address(HOME)
    assert f"{pair.split('=')[0]} must be" in problem and len(problem) < 300


def test_a_bad_value_leaves_the_good_ones():
    address, (problem,) = parse("generator=blocks&nodes=99999999999&groups=7&seed=3", HOME)
    assert (address.source.values["nodes"], address.source.values["groups"], address.settings.seed) == (500, 7, 3)
    assert "from 30 to 100,000" in problem


def test_a_lesson_alone_opens_its_first_step():
    assert parse("lesson=stuck", HOME)[0].settings == Settings(sampler="paper")


def test_an_upload_leaves_nothing_of_itself_in_the_address():
    query = Address(Upload("salaries.csv", b"a b")).query()
    assert query == "file=private&seed=0"
    assert parse(query, HOME) == (Address(HOME), [PRIVATE_FILE])


@pytest.mark.parametrize("recipe", RECIPES)
def test_every_generator_works_as_it_opens_and_names_the_call_that_repeats_it(recipe):
    import kposterior as kp

    source = parse(f"generator={recipe}", HOME)[0].source
    network = source.load()
    assert (network.known is None) == (recipe in ("square", "rewired"))
    assert (eval(source.python, {"kp": kp}).edges == network.edges).all()
    assert Generated(recipe, dict(source.values)).load() is network


def test_sliders_begin_and_stop_within_their_bounds():
    numbers = [
        parameter
        for recipe in RECIPES.values()
        for parameter in recipe.parameters.values()
        if isinstance(parameter, Number)
    ]
    assert all(
        parameter.low <= value <= parameter.high
        for parameter in numbers
        for value in (parameter.default, *parameter.stops)
    )
