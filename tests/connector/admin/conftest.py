import email
import socketserver
import threading
from email import policy

import pytest


class Mail(socketserver.ThreadingTCPServer):
    """Just enough SMTP, on loopback."""

    daemon_threads = True

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Session)
        self.messages, self.down = [], False
        port = self.server_address[1]
        self.url = f"mailto://127.0.0.1:{port}?from=job@example.com&to=us@example.com&format=text"

    def take(self):
        """The lines of all that has come since the last call."""
        messages, self.messages = self.messages, []
        bodies = (message.get_body(("plain",)).get_content() for message in messages)
        return [line.removeprefix("- ") for body in bodies for line in body.splitlines()]


class _Session(socketserver.StreamRequestHandler):
    def handle(self):
        self.wfile.write(b"421 down\r\n" if self.server.down else b"220 ready\r\n")
        while not self.server.down and (line := self.rfile.readline()):
            if line.upper().startswith(b"DATA"):
                self.wfile.write(b"354 go on\r\n")
                text = b"".join(iter(self.rfile.readline, b".\r\n"))
                self.server.messages.append(email.message_from_bytes(text, policy=policy.default))
            self.wfile.write(b"250 ok\r\n")


@pytest.fixture
def new_mail():
    servers = []

    def start():
        servers.append(Mail())
        threading.Thread(target=servers[-1].serve_forever, args=(0.02,), daemon=True).start()
        return servers[-1]

    yield start
    for server in servers:
        server.shutdown()
        server.server_close()


@pytest.fixture
def mail(new_mail):
    return new_mail()
