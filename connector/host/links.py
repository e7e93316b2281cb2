"""The addresses that the host gives out: its own, and that of a list's next page."""

import base64
import re
import struct
from urllib.parse import urlsplit

from cryptography.exceptions import InvalidTag
from cryptography.hazmat.primitives.ciphers.aead import AESSIV

from connector.host.errors import PactError
from connector.settings.sections import HostSettings

_HOST = re.compile(r"([a-z0-9._-]+|\[[0-9a-f:]+\])(:[0-9]{1,5})?")
_POSITION = struct.Struct(">qq")


class Links:
    def __init__(self, settings: HostSettings, key: bytes) -> None:
        self._url, self._parts = settings.url, urlsplit(settings.url)
        aliases = (urlsplit(text).netloc if "//" in text else text for text in settings.aliases)
        own_name = re.sub(r":[0-9]+$", "", self._parts.netloc)
        self._names = {name.lower() for name in (own_name, *aliases)}
        self._cipher = AESSIV(key)
        self.path = self._parts.path

    def base(self, host_header: str) -> str:
        """The caller's name for us if it is one of ours, so that no header can redirect a link."""
        found = _HOST.fullmatch(host_header.lower())
        if found and (found[0] in self._names or found[1] in self._names):
            return f"{self._parts.scheme}://{found[0]}{self.path}"
        return self._url

    def cursor(self, partner_id: int, after: int, until: int) -> str:
        """Encrypted, since the gaps between positions would tell how much is not shared."""
        sealed = self._cipher.encrypt(_POSITION.pack(after, until), [b"%d" % partner_id])
        return base64.urlsafe_b64encode(sealed).decode().rstrip("=")

    def position(self, partner_id: int, cursor: str) -> tuple[int, int]:
        try:
            sealed = base64.urlsafe_b64decode(cursor + "==")
            return _POSITION.unpack(self._cipher.decrypt(sealed, [b"%d" % partner_id]))
        except (InvalidTag, ValueError):
            message = "The cursor is not from a link that was given to you."
            raise PactError(400, "BadRequest", message) from None
