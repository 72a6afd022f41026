"""One day, written in one form with some flaws, and audited with no options."""

from pathlib import Path
from tempfile import TemporaryDirectory

from alpcheck.audit import Options, audit
from rough_logs import exports, fix_logs
from rough_logs.systems import FLAWS, ONLY_IN, TOGETHER, Systems

FORMS = {
    "requests and answers": exports.write_events,
    "blotter": exports.write_blotter,
    "drop copy": fix_logs.write_drop_copy,
    "session logs": fix_logs.write_sessions,
}
MIXES = {"clean": frozenset(), **{flaw: frozenset([flaw]) for flaw in FLAWS}, "together": TOGETHER}


def mixes(form):
    return [mix for mix in MIXES if ONLY_IN.get(mix, form) == form]


def write(folder, day, form, mix, seed):
    flaws = frozenset(flaw for flaw in MIXES[mix] if ONLY_IN.get(flaw, form) == form)
    systems = Systems(day, flaws, seed)
    exports.write_market(folder, day, systems)
    FORMS[form](folder, systems)
    return folder


def audited(venue, day, form, mix, seed):
    with TemporaryDirectory() as folder:
        return audit(venue, [write(Path(folder, "day"), day, form, mix, seed)], Options(jobs=1))
