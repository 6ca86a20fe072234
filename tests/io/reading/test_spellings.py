"""Random networks in random spellings are read exactly or met with a question, and other tables get no communities."""

import csv
import random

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
    if outcome(spelt) not in ("exact", "asked"):
        rows = csv.reader(spelt.text.splitlines(), delimiter=next(mark for mark in spelt.text if not mark.isdigit()))
        pairs = [tuple(row[:2]) for row in rows]
        assert len(set(pairs)) == len(pairs)
        assert all(one != other for one, other in pairs)


@examples(150)
@given(generators)
def test_a_table_of_records_is_no_network(rng):
    with pytest.raises(InputError):
        read_text(spellings.no_network(rng))
