"""The scenarios demand what a rulebook has settled, and no more than a guideline says."""

import pytest
from msgspec.structs import replace

from alp_reference.messages import Reset
from alp_reference.rulebooks.topics import topics
from alp_reference.venues import build
from alp_specs.catalogue import rulebook
from alp_specs.judge import Judge
from alpcheck import faults, scenarios
from alpcheck.engines.reference import LocalConnection
from alpcheck.report.summary import Tally, summarise
from alpcheck.session import Session

LENIENT = {topic: fields["lenient"] for topic, fields in topics().items() if "lenient" in fields}


def settling(topic, folder):
    base = next(v for v in ("clsa", "blockmatch", "posit-2019") if topic in rulebook(v).by_topic())
    path = folder / "own.toml"
    path.write_text(f'version = 1\nextends = "{base}"\n[settle]\n{topic} = "{LENIENT[topic]}"\n')
    return base, str(path)


def broken(venue, engine, chosen):
    session = Session(engine, Judge(venue))
    return {f.rule for each in chosen for f in scenarios.run(each, session, 1).findings}


@pytest.mark.parametrize("topic", LENIENT)
def test_a_settled_permission_rules_out_the_first_reading(topic, tmp_path):
    base, own = settling(topic, tmp_path)
    rule = rulebook(own).by_topic()[topic].id
    chosen = [each for each in scenarios.scenarios(own) if rule in each.rules]
    assert broken(own, LocalConnection(build(rulebook(own))), chosen) == set()
    assert broken(own, LocalConnection(build(base)), chosen) == {rule}


def test_an_audit_warns_that_it_only_permits_such_a_reading(tmp_path):
    _, own = settling("old_quote", tmp_path)
    warned = [
        any("does not demand" in each for each in summarise(kind, own, Tally(), []).warnings)
        for kind in ("audit", "certify")
    ]
    assert warned == [True, False]


class OneSeed(LocalConnection):
    def exchange(self, inputs):
        return super().exchange([replace(m, seed=7) if type(m) is Reset else m for m in inputs])


@pytest.mark.parametrize(
    ("fault", "rules"), [(None, set()), ("earliest-served-first", {"POSIT19-6-random"})]
)
def test_a_draw_need_not_follow_the_seed(fault, rules):
    venue = "posit-2019"
    chosen = [each for each in scenarios.scenarios(venue) if "the extra lot" in each.name]
    engine = OneSeed(faults.build(venue, fault) if fault else build(venue))
    assert len(chosen) == 1
    assert broken(venue, engine, chosen) == rules
