"""Requests to a playground on loopback, as its page makes them."""

import json
from contextlib import closing
from http.client import HTTPConnection
from urllib.parse import urlsplit


class Client:
    def __init__(self, url):
        self.address, self.token = urlsplit(url).netloc, url.partition("token=")[2]

    def connect(self, method, path, body=None, **changes):
        headers = {"Host": self.address, "Content-Type": "application/json"}
        if method == "POST":
            headers |= {"Origin": f"http://{self.address}", "X-Token": self.token}
        headers |= {name.replace("_", "-"): value for name, value in changes.items()}
        connection = HTTPConnection(self.address, timeout=300)
        text = None if body is None else json.dumps(body)
        connection.request(method, path, text, {k: v for k, v in headers.items() if v is not None})
        return connection

    def send(self, method, path, body=None, **changes):
        with closing(self.connect(method, path, body, **changes)) as connection:
            response = connection.getresponse()
            return response.status, response.read()

    def post(self, path, body):
        status, text = self.send("POST", path, body)
        assert status == 200, text
        return [json.loads(line) for line in text.splitlines() if line]

    def task(self, name, **fields):
        events = self.post(f"/task/{name}", fields)
        return {key: value for event in events for key, value in event.items()}
