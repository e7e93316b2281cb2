"""The one secret key of a home, and the keys for each purpose that come from it."""

import base64
import hashlib
import os
import secrets
from pathlib import Path

from cryptography.exceptions import InvalidKey
from cryptography.fernet import Fernet, InvalidToken
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.kdf.argon2 import Argon2id
from cryptography.hazmat.primitives.kdf.hkdf import HKDF

from connector.errors import SettingsError

VARIABLE = "PACT_CONNECTOR_SECRET_KEY"
FILE_NAME = "secret.key"
_SHORTEST = 32


def write_private(path: Path, content: bytes) -> None:
    """Creates a file that only its owner can read, and has it on disk before returning."""
    with os.fdopen(os.open(path, os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o600), "wb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())


def new_secret() -> str:
    """256 random bits, in characters that need no encoding in a header, form or shell."""
    return secrets.token_hex(32)


def hashed(secret: str) -> str:
    """Our secrets are random, not chosen by people, so a slow hash would add nothing."""
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


def hashed_password(secret: str) -> str:
    """For a secret that someone chose: Argon2id, with its salt and costs in the result."""
    argon2 = Argon2id(salt=os.urandom(16), length=32, iterations=2, lanes=1, memory_cost=19 * 1024)
    return argon2.derive_phc_encoded(secret.encode(errors="replace"))


def is_password_hash(secret_hash: str) -> bool:
    return secret_hash.startswith("$argon2id$")


def password_matches(secret: str, secret_hash: str) -> bool:
    """Slow on purpose, so never call it on an event loop."""
    try:
        Argon2id.verify_phc_encoded(secret.encode(errors="replace"), secret_hash)
    except InvalidKey:
        return False
    return True


class Secrets:
    def __init__(self, key: str, origin: str) -> None:
        if len(key) < _SHORTEST:
            raise SettingsError(f"{origin}: the key must have at least {_SHORTEST} characters.")
        self._key, self._origin = key.encode(), origin
        self._fernet = Fernet(base64.urlsafe_b64encode(self.derive("stored secrets")))

    @classmethod
    def load(cls, home: Path, *, create: bool = False) -> "Secrets":
        if key := os.environ.get(VARIABLE):
            return cls(key.strip(), VARIABLE)
        path = home / FILE_NAME
        if not path.exists():
            if not create:
                raise SettingsError(f"{path} is missing. Restore it, or set {VARIABLE}.")
            write_private(path, f"{new_secret()}\n".encode())
        if os.name == "posix" and path.stat().st_mode & 0o077:
            raise SettingsError(f"{path} can be read by other users. Run `chmod 600 {path}`.")
        return cls(path.read_text("utf-8", "replace").strip(), str(path))

    def derive(self, purpose: str, length: int = 32) -> bytes:
        return HKDF(hashes.SHA256(), length, salt=None, info=purpose.encode()).derive(self._key)

    def seal(self, secret: str) -> str:
        return self._fernet.encrypt(secret.encode()).decode()

    def unseal(self, sealed: str) -> str:
        try:
            return self._fernet.decrypt(sealed).decode()
        except InvalidToken:
            raise SettingsError(
                f"A stored secret was encrypted under another key than the one in {self._origin}. "
                "Restore that key, or enter the secret again."
            ) from None
