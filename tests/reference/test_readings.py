"""The other reading of each point on which a guideline leaves an engine free."""

from alp_reference import messages as m
from alp_reference.venues import build
from alp_specs.catalogue import rulebook, vary
from reference.reference_driver import Day


def day_of(venue, *, options=None, **settle):
    return Day(build(vary(rulebook(venue), settle)), **options or {})


def test_a_halt_cancels():
    day = day_of("jpmx", halt_orders="cancel")
    day.buy("b", 100)
    assert day.send(m.Status, "X", "halted") == ["cancelled b 100"]


def test_after_a_halt_and_after_lunch_the_next_quote_is_awaited():
    day = day_of("jpmx", old_quote="fresh")
    for end_break, begin in (
        (lambda: day.send(m.Status, "X", "trading"), lambda: day.send(m.Status, "X", "halted")),
        (lambda: day.at("13:00:00"), lambda: day.at("12:00:00")),
    ):
        begin()
        buy, sell = f"b{day.time}", f"s{day.time}"
        day.buy(buy, 100)
        day.sell(sell, 100)
        assert end_break() == []
        assert day.quote("60.00", "60.10") == [f"trade {buy} {sell} 100 60.05"]


def test_a_barred_clients_orders_lie_idle_until_it_is_back():
    day = day_of("jpmx", barred_orders="idle")
    day.buy("b", 100)
    assert day.send(m.ClientUpdate, m.Client("A", "institution", opted_out=True)) == []
    assert day.sell("s", 100) == []
    assert day.send(m.ClientUpdate, m.Client("A", "institution")) == ["trade b s 100 60.05"]


def test_an_opted_out_clients_order_passes_the_pool_by():
    clients = [m.Client("A", "institution", opted_out=True)]
    day = day_of("clsa", opted_out_orders="bypass", options={"clients": clients})
    day.sell("s", 100)
    assert day.buy("b", 100, "60.05", crossing=1) == ["routed b 100 60.05"]


def test_a_brokers_own_order_is_a_clients():
    day = day_of("jpmx", broker_principal="client", options={"clients": [m.Client("C", "broker")]})
    assert day.buy("b", 100, client="C", capacity="principal") == []
    assert day.buy("house", 100, capacity="principal") == ["rejected house"]


def test_a_short_sale_is_refused_or_held():
    for reading, reply in (("refuse", ["rejected s"]), ("restricted", [])):
        day = day_of("posit-2023", short_crossing=reading)
        day.buy("b", 100)
        assert day.new("short_sell", "s", 100, None, "B", {}) == reply


def test_an_iceberg_keeps_its_minimum():
    day = day_of("blockmatch", minimum_types="take")
    assert day.buy("b", 1000, peg="mid", display_qty=300, min_qty=200) == []
    assert day.sell("small", 100, peg="mid", tif="ioc") == ["cancelled small 100"]
    assert day.sell("s", 200, peg="mid") == ["trade b s 200 60.05"]


def test_a_late_firm_up_is_not_marked():
    day = day_of("blockmatch", late_mark="unmarked")
    day.buy("b", 100, conditional=True)
    day.sell("s", 100, conditional=True)
    day.at("10:00:03")
    day.buy("firm", 100, peg="mid", firm_up="b")
    assert day.outputs == [m.Accepted("firm")]


def test_one_contra_must_fill_a_fill_or_kill():
    day = day_of("blockmatch", fok_contras="one")
    day.sell("better", 100, "60.00")
    day.sell("enough", 200, "60.05")
    assert day.buy("big", 300, "60.10", tif="fok") == ["cancelled big 300"]
    assert day.buy("b", 200, "60.10", tif="fok") == ["trade b enough 200 60.05"]


def test_routing_waits_a_minute_or_for_the_end_of_a_halt():
    day = day_of("clsa", route_when="later")
    assert day.buy("b", 100, "60.00", crossing=1) == []
    assert day.at("10:01:00") == ["routed b 100 60.00"]
    day = day_of("clsa", halt_routing="hold")
    day.send(m.Status, "X", "halted")
    assert day.buy("b", 100, "60.00", crossing=1) == []
    assert day.send(m.Status, "X", "trading") == ["routed b 100 60.00"]


def test_crossing_waits_for_the_days_range():
    day = day_of("clsa", no_day_range="wait")
    day.buy("b", 100)
    assert day.sell("s", 100) == []
    assert day.quote("60.00", "60.10", day_high="61", day_low="59") == ["trade b s 100 60.05"]


def test_an_unmet_minimum_holds_up_its_own_price_alone():
    day = day_of("clsa", unmet_minimum="blocks")
    day.buy("first", 500, "60.05", min_qty=500)
    day.buy("behind", 100, "60.05", client="C")
    day.buy("worse", 100, "60.00", client="D")
    assert day.sell("s", 100) == ["trade worse s 100 60.00"]


def test_orders_that_were_held_up_cross_before_a_later_one_comes():
    day = day_of("clsa", unmet_minimum="blocks")
    day.buy("first", 500, "60.05", min_qty=500)
    day.buy("behind", 100, "60.05", client="C")
    assert day.sell("s", 100, "60.05") == []
    assert day.buy("later", 100, "60.05", client="D") == ["trade behind s 100 60.05"]


def test_freed_shares_go_to_the_largest():
    day = day_of("posit-2019", freed_shares="largest")
    day.buy("large", 3000, peg="mid")
    day.buy("middle", 2000, peg="mid")
    day.buy("short", 1000, peg="mid", min_qty=1000)
    day.sell("s", 3000, peg="mid")
    # The shares are 1,500, 1,000 and 500. Divided again they would be 1,800 and 1,200.
    assert day.traded("large", "middle", "short") == (2000, 1000, 0)
