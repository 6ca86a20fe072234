"""Random networks in random spellings are read exactly or met with a question, and other tables get no communities."""

import random
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from kposterior import InputError
from tests.io.reading import spellings
from tests.io.reading.graphs import read_text
from tests.io.reading.spellings import outcome

# Hypothesis draws the seed alone: its own random numbers favour extremes, which would make every weight alike.
generators = st.integers(0, 2**32).map(random.Random)


def examples(count):
    return settings(max_examples=count, derandomize=True, deadline=None, database=None)


@pytest.mark.parametrize("spell", [*spellings.ORDINARY, spellings.numbered_list])
@examples(100)
@given(generators)
def test_an_ordinary_list_is_read_without_a_question(spell, rng):
    spelt = spell(rng)
    # Between spaces, a header of two unknown words that are spelt like the names may as well be an edge.
    assert outcome(spelt) in (("exact", "doubted") if spelt.text.startswith("Absender Empfänger") else ("exact",))


@pytest.mark.parametrize("spell", spellings.TRICKY)
@examples(60)
@given(generators)
def test_a_tricky_table_is_read_exactly_or_met_with_a_question(spell, rng):
    assert outcome(spell(rng)) in ("exact", "asked")


@examples(300)
@given(generators)
def test_a_numeric_column_is_taken_for_an_end_only_where_the_table_is_an_ordinary_list_too(rng):
    spelt = spellings.list_with_a_numeric_column(rng)
    if (read := outcome(spelt)) not in ("exact", "asked"):
        rows = [re.split(r"[^\d.]", line) for line in spelt.text.splitlines()]
        assert read == "doubted"
        assert len({tuple(row[:2]) for row in rows}) == len(rows)
        assert all(one != other and 1 <= int(weight) <= 10 for one, other, weight in rows)


@pytest.mark.parametrize("seed", [67, 97, 387, 569, 608, 715, 859, 1020, 1344, 1799])
def test_a_table_whose_other_columns_make_as_good_a_graph_is_met_with_a_question(seed):
    """In each of these, the extra column and one end happen to look like an edge list."""
    assert outcome(spellings.list_with_a_numeric_column(random.Random(seed))) == "asked"


@examples(150)
@given(generators)
def test_a_table_of_records_is_no_network(rng):
    with pytest.raises(InputError):
        read_text(spellings.no_network(rng))
