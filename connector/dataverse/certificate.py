"""Signing in to Microsoft Entra ID with a certificate in place of a secret."""

import time
import uuid
from base64 import urlsafe_b64encode
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path

from cryptography import x509
from cryptography.exceptions import UnsupportedAlgorithm
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric.rsa import RSAPrivateKey
from cryptography.hazmat.primitives.serialization import load_pem_private_key, pkcs12
from joserfc import jwt
from joserfc.jwk import RSAKey

from connector.errors import SettingsError
from connector.settings.dataverse import SECRET_VARIABLE

_LIFETIME, _SKEW = 300, 60
"""Seconds. Entra asks for at most ten minutes in all, and our clock may be ahead of its own."""


class Certificate:
    def __init__(self, path: Path, password: str, client_id: str) -> None:
        """From a PEM file with the key and the certificate, or from a PFX file."""
        self._client_id, place = client_id, f"[dataverse] certificate_file {path}"
        try:
            key, certificates = _load(path.read_bytes(), password.encode())
        except OSError as error:
            raise SettingsError(f"{place}: {error.strerror}.") from None
        except (ValueError, TypeError, UnsupportedAlgorithm):
            raise SettingsError(
                f"{place}: it is no PEM or PFX file with a key and a certificate, or it needs "
                f"another password. Give that to `dataverse secret`, or set {SECRET_VARIABLE}."
            ) from None
        if not isinstance(key, RSAPrivateKey):
            raise SettingsError(f"{place}: it has no private key, or one that is not RSA.")
        ours = next((it for it in certificates if it.public_key() == key.public_key()), None)
        if ours is None:
            raise SettingsError(f"{place}: it lacks the certificate that belongs to its key.")
        self.ends = ours.not_valid_after_utc
        if self.ends < datetime.now(UTC):
            raise SettingsError(f"{place}: it expired on {self.ends.date()}. Register a new one.")
        self._key = RSAKey.import_key(key)
        self._thumbprint = urlsafe_b64encode(ours.fingerprint(hashes.SHA256())).decode().rstrip("=")

    def assertion(self, token_url: str) -> str:
        now, us = int(time.time()), self._client_id
        claims = {"aud": token_url, "iss": us, "sub": us, "jti": str(uuid.uuid4())}
        times = {"nbf": now - _SKEW, "iat": now - _SKEW, "exp": now + _LIFETIME}
        header = {"alg": "PS256", "x5t#S256": self._thumbprint}
        return jwt.encode(header, claims | times, self._key, ["PS256"])


def _load(content: bytes, password: bytes) -> tuple[object, list[x509.Certificate]]:
    """First with no password, since the stored secret may be a client secret from before."""
    with suppress(ValueError, TypeError):
        return _opened(content, None)
    return _opened(content, password)


def _opened(content: bytes, password: bytes | None) -> tuple[object, list[x509.Certificate]]:
    if b"-----BEGIN" in content:
        key = load_pem_private_key(content, password) if b"PRIVATE KEY" in content else None
        return key, x509.load_pem_x509_certificates(content)
    key, own, others = pkcs12.load_key_and_certificates(content, password)
    return key, [*filter(None, [own]), *others]
