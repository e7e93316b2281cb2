"""A well-behaved PACT host in memory. Each test overrides the route that it wants to go wrong."""

from base64 import b64encode
from urllib.parse import parse_qsl

import httpx

from connector.client import PactClient

URL = "https://supplier.test/pact"
SECRET = "s3cret+/ word"


def uuid(number):
    return f"00000000-0000-4000-8000-{number:012}"


def basic(pair):
    return "Basic " + b64encode(pair.encode()).decode()


def form(request):
    return dict(parse_qsl(request.content.decode()))


def page(*documents, next=None, status=200):
    headers = {"Link": f'<{next}>; rel="next"'} if next else {}
    return httpx.Response(status, json={"data": documents}, headers=headers)


def error(status, code="BadRequest", message="No.", **headers):
    return httpx.Response(status, json={"code": code, "message": message}, headers=headers)


class Partner:
    def __init__(self):
        self.documents = {2: [], 3: []}
        self.page_size = 1000
        self.requests = []
        self.waits = []
        self.now = 0.0
        self.tokens = 0
        self.routes = {"/pact/auth/token": self.sign_in}

    def client(self, url=URL, secret=SECRET, **options):
        return PactClient(
            url,
            "buyer",
            secret,
            sleep=self.waits.append,
            clock=lambda: self.now,
            **options,
        )

    def answers(self, path, *replies):
        """These replies in turn, then the usual ones. An exception is raised."""
        waiting, usual = list(replies), self.routes.get(path, self.serve)

        def route(request):
            reply = waiting.pop(0) if waiting else usual(request)
            if isinstance(reply, Exception):
                raise reply
            return reply

        self.routes[path] = route

    def calls(self, ending):
        return [request for request in self.requests if request.url.path.endswith(ending)]

    def __call__(self, request):
        self.requests.append(request)
        return self.routes.get(request.url.path, self.serve)(request)

    def grant(self, **more):
        self.tokens += 1
        return httpx.Response(200, json={"access_token": f"token-number-{self.tokens}", **more})

    def sign_in(self, request):
        if request.headers.get("Authorization") == basic(f"buyer:{SECRET}"):
            return self.grant(token_type="bearer", expires_in=3600)
        return httpx.Response(401, json={"error": "invalid_client"})

    def serve(self, request):
        version, action, id, *_ = [*request.url.path.removeprefix("/pact/").split("/"), "", ""]
        documents = self.documents.get(int(version)) if version.isdigit() else None
        if documents is None:
            return httpx.Response(404, text="<html>Not found</html>")
        if request.headers.get("Authorization") != f"Bearer token-number-{self.tokens}":
            return error(401)
        if action == "events":
            return httpx.Response(200)
        if id:
            found = [document for document in documents if document["id"] == id]
            return httpx.Response(200, json={"data": found[0]}) if found else error(404, "NotFound")
        start = int(request.url.params.get("offset", 0))
        end = start + min(self.page_size, int(request.url.params.get("limit", 1000)))
        link = request.url.copy_with(params={"offset": end}) if end < len(documents) else None
        return page(*documents[start:end], next=link)


def ids(client, version=3, criteria=None):
    return [item.id for page in client.pages(version, criteria) for item in page.documents]
