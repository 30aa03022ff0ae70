import socket
import threading
from html.parser import HTMLParser

import pytest
import uvicorn
from fastapi.testclient import TestClient

from normtrace.web.app import create_app


class Page(HTMLParser):
    """What a browser would post from the form `case`, and which of its parts are on show or carry an error."""

    def __init__(self, response):
        super().__init__()
        assert response.status_code == 200, response.text
        self.typed, self.asked, self.errors, self.address = {}, [], {}, ""
        self._in_form, self._parts, self._text_to = False, [], None
        self.html = response.text
        self.feed(self.html)

    def handle_starttag(self, tag, pairs):
        attributes = dict(pairs)
        self._text_to = None
        if tag == "form":
            self._in_form = attributes.get("id") == "case"
            self.address = attributes.get("data-address", self.address)
        elif "data-key" in attributes:
            self._parts.append(attributes["data-key"])
            self.asked += [] if "idle" in attributes["class"].split() or tag == "td" else [attributes["data-key"]]
        elif self._in_form and tag in ("input", "select") and "name" in attributes:
            self.typed[attributes["name"]] = attributes.get("value", "")
        elif tag == "option" and "selected" in attributes and "value" in attributes:
            self.typed[self._parts[-1]] = attributes["value"]
        elif tag == "option" and "selected" in attributes:
            self._text_to = self.typed, self._parts[-1]
        elif attributes.get("class") == "error":
            self._text_to = self.errors, self._parts.pop()

    def handle_endtag(self, tag):
        self._text_to = None

    def handle_data(self, data):
        if self._text_to:
            self._text_to[0][self._text_to[1]] = data


@pytest.fixture(scope="session")
def read():
    return Page


@pytest.fixture(scope="session")
def client():
    return TestClient(create_app(), base_url="http://127.0.0.1")


@pytest.fixture(scope="session")
def toy(toy_db):
    return TestClient(create_app(toy_db), base_url="http://127.0.0.1")


@pytest.fixture(scope="session")
def server():
    """The address of the page with the shipped rules, on a free port."""
    with socket.create_server(("127.0.0.1", 0)) as listener:
        running = uvicorn.Server(uvicorn.Config(create_app(), log_level="warning"))
        thread = threading.Thread(target=running.run, args=([listener],), daemon=True)
        thread.start()
        yield f"http://127.0.0.1:{listener.getsockname()[1]}"
        running.should_exit = True
        thread.join()
