"""What a settings file says about how one session is to be run."""

from dataclasses import dataclass, field

from alpcheck.fix.session.dictionary import Dictionary, load_dictionary
from alpcheck.fix.session.settings import FIXT, Role, Settings, wire_text
from alpcheck.fix.session.validation import Validator
from alpcheck.fix_messages.values import Body

_ROUTING = {"SenderSubID": 50, "SenderLocationID": 142, "TargetSubID": 57, "TargetLocationID": 143}
# DefaultApplVerID by name, as QuickFIX lets it be written.
_APPLICATION_VERSIONS = {"FIX.4.4": "6", "FIX.5.0": "7", "FIX.5.0SP1": "8", "FIX.5.0SP2": "9"}
# QuickFIX/J finds these inside its own jar, so a file written for it names them with no folder.
_BUNDLED = ("FIX42.xml", "FIX44.xml")


@dataclass(frozen=True, slots=True)
class Profile:
    version: str
    sender: str
    target: str
    accepts: bool = True
    # An acceptor takes the interval from the Logon.
    heartbeat: int = 30
    # Seconds that SendingTime may be off. None: it is not checked.
    max_latency: float | None = 120
    reset_on_logon: bool = False
    reset_on_logout: bool = False
    reset_on_disconnect: bool = False
    routing: Body = field(default_factory=list)
    logon_fields: Body = field(default_factory=list)
    # None: any whole message is taken. The tester would rather read a report than reject it.
    validator: Validator | None = field(default_factory=Validator)


def read_profile(settings: Settings, role: Role, *, reset: bool = False) -> Profile:
    accepts = role == "acceptor"
    timed = settings.flag("CheckLatency", accepts)
    return Profile(
        settings.version,
        settings.sender,
        settings.target,
        accepts,
        heartbeat=int(settings.number("HeartBtInt", 30, 86_400)),
        max_latency=settings.number("MaxLatency", 120, 1e9) if timed else None,
        reset_on_logon=reset or settings.flag("ResetOnLogon"),
        reset_on_logout=settings.flag("ResetOnLogout"),
        reset_on_disconnect=settings.flag("ResetOnDisconnect"),
        routing=[(t, wire_text(settings.get(k))) for k, t in _ROUTING.items() if settings.get(k)],
        logon_fields=[] if accepts else _logon_fields(settings),
        validator=_validator(settings) if accepts else None,
    )


def _logon_fields(settings: Settings) -> Body:
    fields = settings.logon_fields()
    if settings.version != FIXT or 1137 in dict(fields):
        return fields
    name = settings.get("DefaultApplVerID", "FIX.5.0SP2").upper()
    return [*fields, (1137, _APPLICATION_VERSIONS.get(name, name))]


def _validator(settings: Settings) -> Validator:
    dialect, controller = settings.dialect(), settings.controller
    return Validator(
        _dictionary(settings),
        in_order=settings.flag("ValidateFieldsOutOfOrder", True),
        have_values=settings.flag("ValidateFieldsHaveValues", True),
        user_fields=settings.flag("ValidateUserDefinedFields", True),
        unknown_fields_allowed=settings.flag("AllowUnknownMsgFields"),
        own_tags=frozenset(dialect.tags.values() if controller else ()),
        own_types=frozenset([dialect.extension_type] if controller else ()),
    )


def lacks_bundled_dictionary(settings: Settings) -> bool:
    """Such a file is usable without its dictionary, which is worth a warning and no more."""
    named = settings.get("DataDictionary") in _BUNDLED and settings.flag("UseDataDictionary", True)
    return named and not settings.find("DataDictionary").exists()


def _dictionary(settings: Settings) -> Dictionary | None:
    wanted = settings.get("DataDictionary") and settings.flag("UseDataDictionary", True)
    if not wanted or lacks_bundled_dictionary(settings):
        return None
    dictionary = load_dictionary(settings.file("DataDictionary"))
    if dictionary.version != settings.version:
        problem = f"the dictionary is for {dictionary.version}, and the session {settings.version}"
        raise settings.error("DataDictionary", problem)
    return dictionary
