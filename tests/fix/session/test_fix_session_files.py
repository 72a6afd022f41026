"""A session's files: its data dictionary, its certificates and its stored sequence numbers."""

import asyncio
import shutil
import ssl
import subprocess

import pytest

from alpcheck.errors import InputError
from alpcheck.fix.session import numbers
from alpcheck.fix.session.link import open_stream
from alpcheck.fix.session.profile import Profile, read_profile
from alpcheck.fix.session.rejects import Invalid, Reason
from alpcheck.fix.session.settings import read_settings
from alpcheck.fix.session.wall_clock import now_utc
from alpcheck.fix_messages.framing import join
from fix.fix_venue import Peer, acceptor_file, has, initiator_file, pairs, served

TYPES = {34: "SEQNUM", 38: "QTY", 52: "UTCTIMESTAMP", 108: "INT", 453: "NUMINGROUP", 452: "INT"}
VALUES = {54: ("CHAR", "12"), 18: ("MULTIPLEVALUESTRING", "MG")}
HEADER = "35=D|34=2|49=ALICE|52=20240304-02:00:00|56=POOL"


def fields(required="", optional=""):
    listed = [(tag, "Y") for tag in required.split()] + [(tag, "N") for tag in optional.split()]
    return "".join(f'<field name="T{tag}" required="{need}"/>' for tag, need in listed)


def definition(tag):
    kind, values = VALUES.get(tag, (TYPES.get(tag, "STRING"), ""))
    listed = "".join(f'<value enum="{value}"/>' for value in values)
    return f'<field number="{tag}" name="T{tag}" type="{kind}">{listed}</field>'


TAGS = (8, 9, 10, 11, 18, 34, 35, 38, 40, 49, 52, 54, 55, 56, 98, 108, 112, 115, 141, 448, 452, 453)
DICTIONARY = f"""<fix major="4" minor="4">
<header>{fields("34 35 49 52 56", "8 9 115")}</header><trailer>{fields("", "10")}</trailer>
<messages>
<message msgtype="A">{fields("98 108", "141")}</message>
<message msgtype="1">{fields("112")}</message>
<message msgtype="D">{fields("11 54", "18 38 40")}
<component name="Stock" required="Y"/><component name="Parties" required="N"/></message>
</messages>
<components><component name="Stock">{fields("55")}</component><component name="Parties">
<group name="T453" required="Y">{fields("448 452")}</group></component></components>
<fields>{"".join(map(definition, TAGS))}</fields></fix>"""


def profile(folder, more="", xml=DICTIONARY):
    (folder / "own.xml").write_text(xml)
    path = acceptor_file(folder, more=f"DataDictionary=own.xml\n{more}")
    return read_profile(read_settings(path, "acceptor")[1], "acceptor")


def problem(session, text):
    try:
        session.validator.check(pairs(text), dict(pairs(text)))
    except Invalid as invalid:
        return invalid.reason, invalid.tag
    return None


@pytest.mark.parametrize(
    ("more", "expected", "allowed_by"),
    [
        ("38=0100.0|18=M G|453=2|448=A|452=3|448=B|452=1|40=P", None, ""),
        ("453=0", None, ""),
        ("4999=x", (Reason.INVALID_TAG, 4999), "AllowUnknownMsgFields=Y"),
        ("9001=x", (Reason.INVALID_TAG, 9001), "ValidateUserDefinedFields=N"),
        ("112=x", (Reason.NOT_FOR_TYPE, 112), "AllowUnknownMsgFields=Y"),
        ("40=", (Reason.NO_VALUE, 40), "ValidateFieldsHaveValues=N"),
        ("115=HUB", (Reason.OUT_OF_ORDER, 115), "ValidateFieldsOutOfOrder=N"),
        ("18=M Z", (Reason.WRONG_VALUE, 18), "UseDataDictionary=N"),
        ("38=+100", (Reason.WRONG_FORMAT, 38), ""),
        ("54=2", (Reason.REPEATED, 54), ""),
        ("453=2|448=A|452=3", (Reason.GROUP_COUNT, 453), ""),
        ("453=1|452=3|448=A", (Reason.GROUP_ORDER, 452), ""),
        ("453=1|448=A", (Reason.MISSING, 452), ""),
    ],
)
def test_a_dictionary_says_what_a_message_may_hold(tmp_path, more, expected, allowed_by):
    text = f"{HEADER}|11=a|54=1|55=5|{more}"
    assert problem(profile(tmp_path), text) == expected
    assert problem(profile(tmp_path, allowed_by), text) == (None if allowed_by else expected)


def test_the_served_venue_holds_its_clients_to_the_dictionary(tmp_path):
    (tmp_path / "own.xml").write_text(DICTIONARY)
    with (
        served(tmp_path, more="DataDictionary=own.xml") as port,
        Peer.logged_on(port, "ALICE") as alice,
        Peer.logged_on(port, "KIT") as kit,
    ):
        said = alice.ask("35=D|11=a|54=1", "35=UAC|26021=1", "35=D|11=a|54=1|55=5|38=100|40=1")
        assert list(map(has, said, ["35=3|371=55|373=1", "35=3|373=11", "150=0"])) == [True] * 3
        assert has(kit.ask("35=UAC|26021=1")[0], "35=UAC|26021=1")


@pytest.mark.parametrize(
    ("more", "xml", "cause"),
    [
        ("DataDictionary=gone.xml", "", "line 7: DataDictionary names .*gone.xml"),
        ("", "<fix>\n<oops", "own.xml: not a QuickFIX data dictionary.*line 2"),
        ("", "<html/>", "own.xml: not a QuickFIX data dictionary"),
        ("", DICTIONARY.replace('minor="4"', 'minor="2"'), "line 6: the dictionary is for FIX.4.2"),
        ("", DICTIONARY.replace('name="T55" type', 'name="X" type'), "T55 is used but not defined"),
        ("", DICTIONARY.replace(fields("55"), '<component name="Stock"/>'), "contains itself"),
    ],
    ids=range(6),
)
def test_a_bad_dictionary_is_named(tmp_path, more, xml, cause):
    with pytest.raises(InputError, match=cause):
        profile(tmp_path, more, xml)


def test_a_dictionary_that_another_engine_bundles_may_be_missing(tmp_path, capsys):
    with served(tmp_path, more="DataDictionary=FIX44.xml"):
        assert "FIX44.xml was not found" in capsys.readouterr().err


def test_numbers_stored_by_release_1_0_are_read(tmp_path):
    session, path = (
        Profile("FIX.4.4", "KIT", "POOL"),
        tmp_path / "alpcheck/FIX.4.4-KIT-POOL.seqnums",
    )
    assert numbers.load(tmp_path, session) == (1, 1)
    path.parent.mkdir()
    path.write_text("sender=41\ntarget=57\ncreation=2026-01-05T01:02:03+00:00\n")
    assert numbers.load(tmp_path, session) == (41, 57)
    path.write_text("sender=many\n")
    with pytest.raises(InputError, match="seqnums: expected sender=N"):
        numbers.load(tmp_path, session)


def test_repeated_tags_and_the_application_version_of_a_transport_session(tmp_path):
    path = initiator_file(tmp_path, 1, "FIXT.1.1", "OrderTag=448=B #2\nDefaultApplVerID=FIX.5.0")
    path.write_text(f"[DEFAULT]\nOrderTag=15=HKD\nOrderTag=448=A\n{path.read_text()}")
    (settings,) = read_settings(path, "initiator")
    assert settings.tags("OrderTag") == [(15, "HKD"), (448, "A"), (448, "B #2")]
    assert read_profile(settings, "initiator").logon_fields == [(1137, "7")]


@pytest.mark.skipif(not shutil.which("openssl"), reason="openssl makes the certificate")
def test_tls_checks_both_ends(tmp_path):
    make = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 2"
    names = "-subj /CN=pool -addext subjectAltName=IP:127.0.0.1 -out own.pem -keyout own.key"
    subprocess.run(f"{make} {names}".split(), cwd=tmp_path, check=True, capture_output=True)
    trust = "CertificationAuthoritiesFile=own.pem"
    server, client = (
        f"{end}CertificateFile=own.pem\n{end}CertificateKeyFile=own.key"
        for end in ("Server", "Client")
    )

    async def is_answered(port, more):
        path = initiator_file(tmp_path, port, more=f"SocketUseSSL=Y\n{more}")
        stream = await open_stream(read_settings(path, "initiator")[0], 10)
        logon = f"35=A|34=1|49=KIT|56=POOL|52={now_utc()}|108=30|141=Y"
        stream.writer.write(join("FIX.4.4", pairs(logon)))
        answer = await stream.read()
        stream.writer.transport.abort()
        return b"\x0135=A\x01" in b"".join(answer)

    with served(tmp_path, more=f"SocketUseSSL=Y\n{server}\n{trust}") as port:
        assert asyncio.run(is_answered(port, f"{trust}\n{client}"))
        assert asyncio.run(is_answered(port, f"SSLValidateCertificates=N\n{client}"))
        assert not asyncio.run(is_answered(port, trust))
        for doubtful in (client, f"{trust}\n{client}\nSSLServerName=other"):
            with pytest.raises(ssl.SSLCertVerificationError):
                asyncio.run(is_answered(port, doubtful))
        with pytest.raises(InputError, match="SSLCACertificate is not in PEM"):
            asyncio.run(is_answered(port, "SSLCACertificate=initiator.cfg"))
