"""Points the checker at a sandbox, directly or through something that breaks it."""

import httpx

from connector.client.tls import trust
from connector.conformance import Target


class Through(httpx.HTTPTransport):
    def __init__(self, sandbox, breakage):
        super().__init__(verify=trust(sandbox.ca_file))
        self._breakage = breakage

    def handle_request(self, request):
        request.read()
        return self._breakage(request, self._send)

    def _send(self, request):
        reply = super().handle_request(request)
        return httpx.Response(reply.status_code, headers=reply.headers, content=reply.read())


def target(sandbox, breakage=None, **options):
    given = {
        "url": sandbox.url,
        "client_id": sandbox.client_id,
        "client_secret": sandbox.client_secret,
        "ca_file": sandbox.ca_file,
        "transport": breakage and Through(sandbox, breakage),
        "sleep": lambda _: None,
    }
    return Target(**given | options)


def ids(report, status):
    return {result.id for result in report.results if result.status == status}
