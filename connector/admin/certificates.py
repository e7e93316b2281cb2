"""Whether our certificate and those that we trust are still good, and renewing ours."""

import ipaddress
from contextlib import suppress
from datetime import datetime, timedelta
from pathlib import Path
from urllib.parse import urlsplit

from cryptography import x509

from connector.errors import UsageError
from connector.home import Home
from connector.store.audit import AuditEntry
from connector.tls import write_certificate

_WARNING_TIME = timedelta(days=30)


def note_in_use(home: Home, path: Path | None) -> None:
    """So that other commands look at the one that the host serves. None is a proxy's."""
    with suppress(OSError):
        if path == home.certificate_file:
            _note(home).unlink(missing_ok=True)
        else:
            _note(home).write_text(str(path.resolve()) if path else "", "utf-8")


def in_use(home: Home) -> Path | None:
    if not _note(home).exists():
        return home.certificate_file
    return Path(text) if (text := _note(home).read_text("utf-8")) else None


def _note(home: Home) -> Path:
    return home.certificate_file.with_name("in-use.txt")


def load(path: Path | None) -> x509.Certificate | None:
    with suppress(OSError, ValueError):
        return x509.load_pem_x509_certificates(path.read_bytes())[0] if path else None
    return None


def is_self_signed(certificate: x509.Certificate) -> bool:
    return certificate.issuer == certificate.subject


def our_faults(home: Home, path: Path | None) -> dict[str, str]:
    """By a key that stays the same for as long as the fault does."""
    if (certificate := load(path)) is None:
        return {}
    host, faults = _host(home), {}
    ours = is_self_signed(certificate) and path == home.certificate_file
    advice = "Run `certificate renew`." if ours else "Replace it."
    if ending := _ending(certificate.not_valid_after_utc, home.clock()):
        faults[ending] = f"Our certificate {ending}. {advice}"
    if not any(_covers(name, host) for name in _names(certificate)):
        faults[host] = f"Our certificate is not for {host}, so partners will refuse it. {advice}"
    return faults


def pinned_ending(pem: str, now: datetime) -> str | None:
    """Of the certificates that we trust for a partner, the one that lasts longest."""
    with suppress(ValueError):
        held = x509.load_pem_x509_certificates(pem.encode())
        return _ending(max(each.not_valid_after_utc for each in held), now)
    return None


def renew(home: Home) -> None:
    old = load(home.certificate_file)
    if old and not is_self_signed(old):
        raise UsageError(
            f"{home.certificate_file} is from an authority, and was left as it is. Get a new one "
            "there, and replace the file."
        )
    aliases = (urlsplit(f"//{alias}").hostname for alias in home.settings.host.aliases)
    hosts = (_host(home), *filter(None, aliases), "localhost", "127.0.0.1", "::1")
    write_certificate(home.certificate_file, home.key_file, hosts)
    with home.store.writing() as db:
        db.audit.add(AuditEntry(home.clock(), "certificate-renewed", None, _host(home)))


def _host(home: Home) -> str:
    return urlsplit(home.settings.host.url).hostname or "localhost"


def _ending(end: datetime, now: datetime) -> str | None:
    if end > now + _WARNING_TIME:
        return None
    return f"{'expires' if end > now else 'expired'} on {end.date()}"


def _names(certificate: x509.Certificate) -> list[str]:
    with suppress(x509.ExtensionNotFound):
        names = certificate.extensions.get_extension_for_class(x509.SubjectAlternativeName).value
        return [str(name.value).lower() for name in names]
    return []


def _covers(name: str, host: str) -> bool:
    with suppress(ValueError):
        return str(ipaddress.ip_address(host)) == name
    return name in (host, f"*.{host.partition('.')[2]}")
