"""Access tokens: signed, so that any process can check one, and naming only a credential."""

import secrets
from datetime import datetime
from functools import lru_cache

from joserfc import jwt
from joserfc.errors import JoseError
from joserfc.jwk import OctKey

_LONGEST = 1000


class Tokens:
    def __init__(self, key: bytes) -> None:
        self._key = OctKey.import_key(key)
        self._remembered = lru_cache(maxsize=4096)(self._verify)

    def issue(self, credential: str, expires: datetime) -> str:
        claims = {"sub": credential, "exp": int(expires.timestamp()), "jti": secrets.token_hex(8)}
        return jwt.encode({"alg": "HS256"}, claims, self._key)

    def read(self, token: str) -> tuple[str, int] | None:
        """The credential, and the second at which the token expires. None if it is not ours."""
        try:
            return self._remembered(token) if len(token) < _LONGEST else None
        except (JoseError, ValueError, TypeError, RecursionError):
            return None

    def _verify(self, token: str) -> tuple[str, int]:
        # A failure is raised, not returned, so that bad tokens push no good one out of the cache.
        claims = jwt.decode(token, self._key, algorithms=["HS256"]).claims
        return claims["sub"], claims["exp"]
