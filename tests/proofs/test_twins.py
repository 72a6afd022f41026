"""Hypothesis runs the bounded theorems on large books, with nothing in the reference swapped."""

import pytest
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st

from alp_reference.matching import allocation
from alp_specs.catalogue import venues
from alp_specs.proofs.case import Case
from alp_specs.proofs.theorems import THEOREMS
from alp_specs.proofs.verdicts import refutation


class Drawn(Case):
    realistic = large = True

    def __init__(self, venue, data):
        super().__init__(venue)
        self._draw = data.draw
        self._random = data.draw(st.randoms(use_true_random=True))
        self.seed = self._random.randrange(1000)

    def integer(self, name, low=0, high=None):
        return self._random.randint(low, low + 10**6 if high is None else high)

    def choose(self, name, options):
        return self._random.choice(options)

    def count(self, proved, tested):
        return tested - self._draw(st.integers(0, tested - proved))

    def usually(self, truth):
        pass


def run_twin(theorem, venue, examples=8):
    claims = []

    @settings(
        max_examples=examples,
        derandomize=True,
        database=None,
        phases=[Phase.generate],
        deadline=None,
        suppress_health_check=list(HealthCheck),
    )
    @given(st.data())
    def twin(data):
        case = Drawn(venue, data)
        assert refutation(theorem, case) is None
        claims.append(len(case.claims))

    twin()
    assert all(claims)


@pytest.mark.parametrize(
    ("theorem", "venue"),
    [
        pytest.param(t, v, id=f"{t.name}-{v}")
        for t in THEOREMS
        if t.scales
        for v in venues()
        if t.applies(v)
    ],
)
def test_a_bounded_theorem_holds_on_large_books(theorem, venue):
    run_twin(theorem, venue)


def test_a_twin_sees_a_fault_beyond_the_provers_bound(monkeypatch):
    serve = allocation.serve
    monkeypatch.setattr(
        allocation,
        "serve",
        lambda shares, volume: (
            serve(shares, volume) if len(shares) < 20 else [volume] * len(shares)
        ),
    )
    with pytest.raises(AssertionError):
        run_twin(next(theorem for theorem in THEOREMS if theorem.name == "division"), "posit-2019")
