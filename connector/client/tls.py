"""Whose certificates are believed. Verification cannot be switched off."""

import ssl
import sys
from functools import lru_cache
from os import PathLike
from pathlib import Path

import httpx

from connector.errors import UsageError


def trust(ca_file: str | PathLike[str] | None = None, ca_pem: str | None = None) -> ssl.SSLContext:
    """The system's and the public authorities, and the given ones: a token endpoint may be on
    another host.
    """
    pem = ca_pem or ""
    if ca_file is not None:
        try:
            pem += "\n" + pem_of(Path(ca_file))
        except OSError as error:
            raise UsageError(f"The CA file {ca_file} cannot be read: {error.strerror}.") from None
    try:
        return _context(pem.encode("ascii", errors="ignore").decode())
    except (ssl.SSLError, ValueError):
        raise UsageError(
            f"{ca_file or 'The CA text'} holds no certificate. "
            "It must be DER, or PEM with a line -----BEGIN CERTIFICATE-----."
        ) from None


def pem_of(path: Path) -> str:
    content = path.read_bytes()
    if content.startswith((b"0\x81", b"0\x82")):  # DER, as Windows exports it by default.
        return ssl.DER_cert_to_PEM_cert(content)
    # PEM is ASCII, so dropping the rest undoes a byte-order mark and UTF-16 alike.
    text = content.replace(b"\0", b"").decode("ascii", errors="ignore")
    return "\n".join(line.strip() for line in text.splitlines())


@lru_cache(maxsize=32)
def _context(pem: str) -> ssl.SSLContext:
    context = httpx.create_ssl_context()
    if sys.platform in ("win32", "darwin") and not pem:
        # They verify by themselves, and would not take a host's own certificate as enough.
        import truststore

        public = b"".join(context.get_ca_certs(binary_form=True))
        context = truststore.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
        if public:
            context.load_verify_locations(cadata=public)
        return context
    context.load_default_certs()
    if pem:
        context.load_verify_locations(cadata=pem)
        # So that the host's own certificate, or an intermediate one, is enough.
        context.verify_flags |= ssl.VERIFY_X509_PARTIAL_CHAIN
    return context
