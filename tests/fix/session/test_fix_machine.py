"""The session protocol, without sockets or real time."""

from dataclasses import replace
from random import Random

import pytest

from alpcheck.fix.session.machine import Machine, State
from alpcheck.fix.session.profile import Profile
from alpcheck.fix.session.wire import Framer, parse
from alpcheck.fix_messages.framing import join
from alpcheck.fix_messages.values import from_utc
from fix.fix_venue import has, pairs

NOW = "20240304-02:00:00.000"
COPY = f"43=Y|122={NOW}"
VENUE = Profile("FIX.4.4", "POOL", "FUND")


def frame(text, version="FIX.4.4"):
    (kind, *rest), header = pairs(text), {49: "FUND", 56: "POOL", 52: NOW}
    header |= {tag: value for tag, value in rest if tag in (34, 49, 52, 56)}
    body = [(tag, value) for tag, value in rest if tag not in header]
    return join(version, [kind, *(pair for pair in header.items() if pair[1] != "-"), *body])


class End:
    def __init__(self, profile=VENUE, logon="35=A|34=1|98=0|108=30"):
        self.seconds, self.handed, self.framer = 0.0, [], Framer()
        self.machine = Machine(profile, lambda: self.seconds, lambda: from_utc(NOW))
        self.machine.connect()
        self.answer = self.hear(logon) if logon else []

    def feed(self, data):
        for each in self.framer.feed(data):
            messages = map(dict, self.machine.receive(each))
            self.handed += [message[11] for message in messages if 11 in message]

    def hear(self, *texts):
        """What it says to these."""
        for text in texts:
            self.feed(text if isinstance(text, bytes) else frame(text))
        return [dict(parse(raw)) for raw in self.machine.outbound.take(10_000)]

    def at(self, seconds):
        self.seconds = seconds
        self.machine.tick()
        return self.hear()


def are(messages, *texts):
    return len(messages) == len(texts) and all(map(has, messages, texts))


def test_logon_test_request_and_logout():
    end = End()
    assert are(end.answer, "35=A|34=1|49=POOL|56=FUND|108=30")
    assert are(end.hear("35=1|34=2|112=x", "35=3|34=3|45=1", "35=5|34=4"), "35=0|112=x", "35=5")
    assert (end.machine.state, end.machine.expected) == (State.DOWN, 5)


@pytest.mark.parametrize(
    "first",
    [
        "35=0|34=1",
        "35=A|34=1|108=30|49=OTHER",
        "35=A|34=1|108=30|52=20240304-01:00:00",
        frame("35=A|34=1|108=30", "FIX.4.2"),
        frame("35=A|34=1|108=30")[:-4] + b"999\x01",
    ],
)
def test_a_bad_first_message_ends_the_connection_and_changes_no_number(first):
    end = End(logon=first)
    assert (end.answer, end.machine.state, end.machine.expected) == ([], State.DOWN, 1)


@pytest.mark.parametrize("terms", ["108=-5", "108=soon", "98=0", "98=3|108=30"])
def test_a_logon_on_impossible_terms_is_told_why(terms):
    end = End(logon=f"35=A|34=1|{terms}")
    assert "not valid" in end.answer[0][58] and end.machine.state is State.DOWN


def test_a_reset_in_the_middle_starts_both_sides_again():
    end = End()
    said = end.hear("35=1|34=2|112=a", "35=A|34=1|108=30|141=Y", "35=1|34=2|112=b")
    assert are(said, "34=2|112=a", "35=A|34=1|141=Y", "34=2|112=b")
    assert are(end.hear("35=A|34=3|108=30"), "35=5")


@pytest.mark.parametrize(
    ("setting", "after_logout", "after_drop"),
    [("reset_on_logout", 1, 2), ("reset_on_disconnect", 1, 1), ("accepts", 3, 2)],
)
def test_numbers_outlive_a_connection_unless_a_setting_resets(setting, after_logout, after_drop):
    for last, expected in ((["35=5|34=2"], after_logout), ([], after_drop)):
        end = End(replace(VENUE, **{setting: True}))
        end.hear(*last)
        end.machine.disconnect()
        assert (end.machine.expected, end.machine.outbound.next_number) == (expected, expected)


def test_silence_brings_a_heartbeat_then_a_test_request_then_the_end():
    end = End()
    assert end.at(29) == [] and are(end.at(30), "35=0") and are(end.at(36), "35=1")
    end.hear("35=0|34=2")
    assert are(end.at(72), "35=1") and end.at(107) == []
    assert end.machine.state is State.LOGGED_ON
    assert end.at(108) == [] and end.machine.state is State.DOWN


def test_early_messages_wait_for_the_gap_which_is_asked_for_until_it_comes():
    end = End()
    assert are(end.hear("35=D|34=4|11=c", "35=D|34=3|11=b"), "35=2|7=2|16=0")
    assert end.handed == [] and end.at(4) == [] and are(end.at(5), "35=2|7=2")
    assert end.hear(*(f"35=D|34={n}|{COPY}|11={name}" for n, name in enumerate("abc", 2))) == []
    assert end.handed == ["a", "b", "c"]


def test_a_logon_that_is_ahead_is_answered_before_the_gap_is_asked_for():
    end = End(logon="35=A|34=4|108=30")
    assert are(end.answer, "35=A", "35=2|7=1|16=0")
    end.hear(f"35=4|34=1|{COPY}|123=Y|36=4", "35=D|34=5|11=a")
    assert end.handed == ["a"]


def test_no_later_copy_replaces_an_order_that_waits():
    end, forged = End(), frame("35=D|34=3|11=good").replace(b"good", b"evil")
    end.hear("35=D|34=3|11=good", forged, "35=D|34=3|11=other", "35=0|34=2")
    assert end.handed == ["good"]


def test_a_gap_fill_loses_nothing_that_had_come_whole():
    end = End()
    end.hear("35=D|34=4|11=a", f"35=4|34=2|{COPY}|123=Y|36=9", "35=D|34=9|11=b")
    assert end.handed == ["a", "b"]


@pytest.mark.parametrize(
    "damage",
    [
        lambda raw: raw.replace(b"11=lost", b"11=lust"),
        lambda raw: raw.replace(b"\x019=", b"\x019=0\x011="),
        lambda raw: raw.replace(b"11=lost", b"1l=1ost"),
        lambda _: join("FIX.4.4", [(34, "2"), (35, "D"), (11, "lost")]),
        lambda _: b"8=FIX.4.4\x019=999999999\x01 and so on",
    ],
)
def test_a_garbled_message_is_as_if_it_never_came(damage):
    end = End()
    assert end.hear(damage(frame("35=D|34=2|11=lost")), "35=D|34=2|11=a") == []
    assert end.handed == ["a"]


def test_data_may_hold_the_separator_and_frames_may_come_a_byte_at_a_time():
    body = f"35=D|34=2|49=FUND|52={NOW}|56=POOL|354=11|355=a|10=000|11|11=a|".replace("|", "\x01")
    start = f"8=FIX.4.4\x019={len(body)}\x01{body}".encode()
    end = End()
    end.hear(*(bytes([byte]) for byte in b"noise%s10=%03d\x01" % (start, sum(start) % 256)))
    assert end.handed == ["a"]


def test_a_number_that_is_too_low_is_fatal_unless_it_is_a_copy():
    end = End()
    assert end.hear("35=D|34=2|11=a", f"35=D|34=2|{COPY}|11=a") == []
    assert are(end.hear("35=D|34=2|43=Y|11=a"), "35=3|371=122|373=1")
    said = end.hear("35=D|34=2|11=a")
    assert are(said, "35=5|58=MsgSeqNum too low, expecting 3 but received 2")
    assert (end.handed, end.machine.state) == (["a"], State.DOWN)


def test_a_sequence_reset_only_goes_forward():
    end = End()
    assert end.hear("35=4|34=0|36=7", "35=4|34=99|36=7|123=N") == []
    assert are(end.hear("35=4|34=7|36=3"), "35=3|373=5") and end.machine.expected == 7
    assert are(end.hear("35=4|34=7|36=7|123=Y"), "35=3|373=5") and end.machine.expected == 8


def test_a_resend_has_the_reports_and_fills_the_rest():
    end = End()
    for text in ("35=8|11=a", "35=0", "35=W|55=5", "35=8|11=b", "35=0"):
        end.machine.send(pairs(text))
    end.hear()
    copies = [f"35=8|34={n}|11={name}|{COPY}" for n, name in ((2, "a"), (5, "b"))]
    everything = ["35=4|34=1|36=2", copies[0], "35=4|34=3|123=Y|36=5", copies[1], "35=4|34=6|36=7"]
    assert are(end.hear("35=2|34=2|7=1|16=0"), *everything)
    assert are(end.hear("35=2|34=3|7=1|16=999999999999"), *everything)
    assert are(end.hear("35=2|34=4|7=2|16=3"), copies[0], "35=4|34=3|36=4")
    # It is answered though it is early, before our own gap is asked for.
    assert are(end.hear("35=2|34=9|7=5|16=5"), copies[1], "35=2|34=7|7=5")


@pytest.mark.parametrize(
    ("text", "answer"),
    [
        ("35=2|7=-999999999999|16=0", "371=7|373=5"),
        ("35=2|7=1|16=-1", "371=16|373=5"),
        ("35=2|7=0|16=0", "371=7|373=5"),
        ("35=2|7=50|16=0", "371=7|373=5"),
        ("35=2|7=one|16=0", "371=7|373=6"),
        ("35=1", "371=112|373=1"),
        ("35=0|56=-", "371=56|373=1"),
        ("35=0|56=", "371=56|373=4"),
        ("35=0|52=noon", "371=52|373=6"),
        ("35=0|-1=x", "371=-1|373=0"),
        ("35=?", "372=?|373=11"),
        ("35=D|11=a|40=1|40=2", "371=40|373=13"),
        ("35=D|115=HUB|116=DESK|11=", "128=HUB|129=DESK|371=11|373=4"),
    ],
)
def test_an_invalid_message_is_rejected_and_the_session_goes_on(text, answer):
    end = End()
    assert are(end.hear(f"{text}|34=2", "35=D|34=3|11=next"), f"35=3|45=2|{answer}")
    assert end.handed == ["next"]


def test_a_header_field_in_the_body_is_rejected_in_each_versions_form():
    for version, reason in (("FIX.4.2", None), ("FIX.4.4", "14")):
        end = End(replace(VENUE, version=version), frame("35=A|34=1|108=30", version))
        (said,) = end.hear(join(version, pairs(f"35=D|11=a|34=2|49=FUND|56=POOL|52={NOW}")))
        assert (said[371], said.get(373)) == ("34", reason)


@pytest.mark.parametrize(
    ("text", "answers"),
    [
        ("35=D|34=2|11=a|49=OTHER", ["35=3|373=9", "35=5"]),
        ("35=D|34=2|11=a|52=20240304-02:02:01", ["35=3|373=10", "35=5"]),
        ("35=D|34=2|43=Y|122=20240304-02:00:09|11=a", ["35=3|373=10", "35=5"]),
        (frame("35=D|34=2|11=a", "FIX.4.2"), ["35=5|58=Incorrect BeginString"]),
        ("35=D|11=a", ["35=5"]),
    ],
)
def test_a_message_that_cannot_be_trusted_ends_the_session(text, answers):
    end = End()
    assert are(end.hear(text, "35=D|34=3|11=b"), *answers)
    assert (end.handed, end.at(2), end.machine.state) == ([], [], State.DOWN)


@pytest.mark.parametrize("seed", range(25))
def test_over_a_bad_line_each_message_arrives_once_and_in_order(seed):
    """Messages are lost and damaged both ways, so both sides often have a gap. Lines drop too."""
    rng = Random(seed)
    ends = [End(logon=None), End(Profile("FIX.4.4", "FUND", "POOL", accepts=False), None)]
    sent = [[], []]
    for step in range(300):
        noise = 0.15 if step < 200 else 0
        if rng.random() < noise / 5 or any(end.machine.state is State.DOWN for end in ends):
            for end in ends:
                end.machine.disconnect()
                end.machine.connect()
                end.framer = Framer()
        for end, other, names in zip(ends, ends[::-1], sent, strict=True):
            if noise and end.machine.state is State.LOGGED_ON:
                names.append(str(step))
                end.machine.send([(35, "8"), (11, names[-1])])
            for raw in end.machine.outbound.take(rng.randrange(1, 40)):
                if rng.random() > noise or b"\x0135=A\x01" in raw:
                    other.feed(raw)
                elif rng.random() < 0.5:
                    other.feed(raw.replace(b"\x0134=", b"\x0134=1"))
            end.seconds += 1
            end.machine.tick()
    assert len(sent[0]) > 50
    assert [end.handed for end in ends] == sent[::-1]
