"""How a call can fail. No message holds a secret, a token or a control character.

PartnerError
├── Unreachable    no reply: name, connection, TLS or time
├── SignInError    the credentials were not accepted, or there is nowhere to present them
├── Refused        an HTTP error status
└── BadReply       a reply that cannot be used, or that is past a limit
"""

from connector.errors import PartnerError

_TRANSIENT_STATUSES = frozenset({408, 429, 500, 502, 503, 504})


class Unreachable(PartnerError):
    def __init__(self, message: str, *, transient: bool = True) -> None:
        super().__init__(message)
        self.transient = transient
        """Whether trying again at once could help. It cannot with an untrusted certificate."""


class OutOfTime(Unreachable):
    def __init__(self) -> None:
        super().__init__("The time for this partner ran out.", transient=False)


class SignInError(PartnerError):
    pass


class Refused(PartnerError):
    def __init__(
        self, message: str, status: int, code: str | None = None, retry_after: float | None = None
    ) -> None:
        super().__init__(message)
        self.status = status
        self.code = code
        """The code in the error's body, such as `AccessDenied`."""
        self.retry_after = retry_after
        """The seconds that the other side asked us to wait."""

    @property
    def transient(self) -> bool:
        return self.status in _TRANSIENT_STATUSES


class BadReply(PartnerError):
    pass
