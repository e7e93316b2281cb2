"""Uses the console over HTTP as a browser would: by the links and forms that its pages hold."""

import re
from html.parser import HTMLParser

import httpx


class Page(HTMLParser):
    def __init__(self, reply):
        super().__init__()
        self.reply, self.status = reply, reply.status_code
        self.tags, self.forms, self.links, self._words = [], [], [], []
        self._link = self._button = None
        self.feed(reply.text)
        self.text = " ".join("".join(self._words).split())

    def handle_starttag(self, tag, attributes):
        attributes = dict(attributes)
        self.tags.append((tag, attributes))
        self._words.append("" if tag in ("a", "code") else " ")
        if tag == "form":
            self.forms.append({"action": attributes["action"], "fields": {}, "button": ""})
        elif tag == "input" and attributes["type"] != "file":
            if attributes["type"] != "checkbox" or "checked" in attributes:
                self.forms[-1]["fields"][attributes["name"]] = attributes.get("value", "on")
        elif tag == "select":
            self._select = attributes["name"]
        elif tag == "option" and "selected" in attributes:
            self.forms[-1]["fields"][self._select] = attributes["value"]
        elif tag == "button":
            self._button = attributes.get("aria-label", "")
            if "formaction" in attributes:
                self.forms.append(self.forms[-1] | {"action": attributes["formaction"]})
        elif tag == "a":
            self._link = [attributes["href"], ""]
            self.links.append(self._link)

    def handle_endtag(self, tag):
        if tag == "button":
            self.forms[-1]["button"] = self._button
        self._link = self._button = None

    def handle_data(self, data):
        self._words.append(data)
        if self._link:
            self._link[1] += data
        if self._button == "":
            self._button = data

    def link(self, text):
        return next((href for href, label in self.links if label.strip() == text), None)

    def form(self, button):
        return next((form for form in self.forms if form["button"].startswith(button)), None)


class Visitor:
    def __init__(self, link, transport=None):
        self.link = link
        self.address = link.partition("/sign-in")[0]
        self.client = httpx.Client(
            base_url=self.address,
            follow_redirects=True,
            trust_env=False,
            timeout=120,
            transport=transport,
        )

    def open(self, path, **query):
        return self._settled(self.client.get(path, params=query or None))

    def press(self, page, button, files=None, **fields):
        return self._settled(self.send(page, button, files, **fields))

    def send(self, page, button, files=None, **fields):
        """Gives the reply as it is, which may be a file."""
        form = (self.open(page) if isinstance(page, str) else page).form(button)
        assert form, f"There is no button {button}"
        return self.client.post(form["action"], data=form["fields"] | fields, files=files)

    def upload(self, files, **options):
        parts = [("files", (name, content)) for name, content in files.items()]
        return self.press("/upload", "Check the upload", parts, **options)

    def match(self, page, meant):
        headers = re.findall(r'for="column\d+">([^<]*)', page.reply.text)
        chosen = {f"column{number}": meant[header] for number, header in enumerate(headers)}
        return self.press(page, "Show the result", **chosen)

    def _settled(self, reply):
        while "refresh" in reply.headers:
            reply = self.client.get(reply.url)
        return Page(reply)
