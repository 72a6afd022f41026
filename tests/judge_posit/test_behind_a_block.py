"""A blocked pair may bend an allocation, but not between orders that it does not touch."""

import pytest

from alp_reference.messages import Client, Status
from judge_posit.posit_bench import Bench, trade


@pytest.mark.parametrize(
    ("fills", "broken"),
    [
        ({"b3 s1": 6000, "b3 s2": 3000}, ["6-pro-rata"]),
        ({"b1 s1": 500, "b3 s1": 5500, "b3 s2": 3000}, ["6-pro-rata"]),
        # Each sell shared by itself; equal totals; and the blocked order served first.
        ({"b1 s1": 2000, "b2 s1": 2000, "b3 s1": 2000, "b1 s2": 1500, "b3 s2": 1500}, []),
        ({"b1 s1": 3000, "b2 s1": 3000, "b3 s2": 3000}, []),
        ({"b2 s1": 6000, "b1 s2": 1500, "b3 s2": 1500}, []),
    ],
)
def test_three_equal_buys(fills, broken):
    bench = Bench(clients=[Client("B", "institution", avoid_clients=("D",))])
    bench.step(Status(bench.time(), "X", "halted"))
    for name, client in (("b1", "A"), ("b2", "B"), ("b3", "E")):
        bench.order(name, 10_000, client=client)
    bench.order("s1", 6000, client="C")
    bench.order("s2", 3000, client="D")
    trades = (trade(*pair.split(), qty) for pair, qty in fills.items())
    bench.step(Status(bench.time(), "X", "trading"), *trades)
    assert bench.broken == broken
