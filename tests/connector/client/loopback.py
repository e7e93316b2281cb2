"""Serves an httpx handler on a real socket, for what only a socket can show."""

import ssl
import threading
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import httpx


@contextmanager
def serving(handler, authority=None):
    """Gives the base URL. The handler returns a response, or the reply's raw pieces."""
    scheme = "https" if authority else "http"

    class Adapter(BaseHTTPRequestHandler):
        protocol_version = "HTTP/1.1"
        disable_nagle_algorithm = True

        def answer(self):
            body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
            url = f"{scheme}://{self.headers['Host']}{self.path}"
            reply = handler(
                httpx.Request(self.command, url, headers=self.headers.items(), content=body)
            )
            if isinstance(reply, httpx.Response):
                self.send_response(reply.status_code)
                for name, value in {"content-length": "0", **reply.headers}.items():
                    self.send_header(name, value)
                self.end_headers()
                self.wfile.write(reply.content)
                return
            self.close_connection = True
            with suppress(OSError):
                for piece in reply:
                    self.wfile.write(piece)

        do_GET = do_POST = do_PATCH = do_DELETE = answer

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Adapter) as server:
        if authority:
            context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
            authority.issue_cert("127.0.0.1").configure_cert(context)
            server.socket = context.wrap_socket(server.socket, server_side=True)
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield f"{scheme}://127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()
