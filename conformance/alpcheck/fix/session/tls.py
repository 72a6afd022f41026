"""TLS for either end, from the keys that QuickFIX's engines use for it. Files are in PEM."""

import ssl
from collections.abc import Iterator
from contextlib import contextmanager

from alpcheck.fix.session.settings import Settings


def wants_tls(settings: Settings) -> bool:
    return settings.flag("SocketUseSSL") or settings.flag("SSLEnable")


def client_context(settings: Settings) -> ssl.SSLContext | None:
    """The gateway's certificate and name are checked unless the file says not to."""
    if not wants_tls(settings):
        return None
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    if not _trust(context, settings):
        context.load_default_certs()
    if not settings.flag("SSLValidateCertificates", True):
        context.check_hostname, context.verify_mode = False, ssl.CERT_NONE
    if settings.get("ClientCertificateFile"):
        _identify(context, settings, "Client")
    return context


def server_context(settings: Settings) -> ssl.SSLContext | None:
    """With authorities to trust, each client must show a certificate from one of them."""
    if not wants_tls(settings):
        return None
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    _identify(context, settings, "Server")
    if _trust(context, settings):
        context.verify_mode = ssl.CERT_REQUIRED
    return context


def _trust(context: ssl.SSLContext, settings: Settings) -> bool:
    keys = [
        key for key in ("CertificationAuthoritiesFile", "SSLCACertificate") if settings.get(key)
    ]
    for key in keys:
        with _in_pem(settings, key):
            context.load_verify_locations(settings.file(key))
    return bool(keys)


def _identify(context: ssl.SSLContext, settings: Settings, end: str) -> None:
    certificate, key = f"{end}CertificateFile", f"{end}CertificateKeyFile"
    private = settings.file(key) if settings.get(key) else None
    with _in_pem(settings, certificate):
        # Given no password, OpenSSL would stop to ask for one.
        password = settings.get("SSLCertificatePassword")
        context.load_cert_chain(settings.file(certificate), private, lambda: password)


@contextmanager
def _in_pem(settings: Settings, key: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        problem = f"{key} is not in PEM, or does not fit its key or password: {error.strerror}"
        raise settings.error(key, problem) from None
