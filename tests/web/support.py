"""`fapmip serve` in a process of its own, a client of its routes, and a browser."""

import http.client
import json
import os
import shutil
import signal
import subprocess
import sys
import time
from contextlib import contextmanager
from urllib.parse import quote, urlsplit

QUIET = "disable-gpu disable-quic no-first-run disable-background-networking disable-sync"


class Served:
    def __init__(self, store, *arguments, cwd=None):
        command = [sys.executable, "-m", "fapmip", "serve", "--no-browser", *map(str, arguments)]
        self.store, environment = store, os.environ | {"FAPMIP_WORK": str(store)}
        self.process = subprocess.Popen(
            command, stdout=subprocess.PIPE, text=True, env=environment, cwd=cwd
        )
        self.address = self.process.stdout.readline().strip()
        self.parts = urlsplit(self.address)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.send_signal(signal.SIGTERM)
        self.process.wait(60)
        self.process.stdout.close()

    def request(self, path, method="GET", body=None, **headers):
        """A path without a slash in front follows the token."""
        connection = http.client.HTTPConnection(self.parts.netloc, timeout=120)
        try:
            path = path if path.startswith("/") else self.parts.path + path
            connection.request(
                method, path, body, {k.replace("_", "-"): headers[k] for k in headers}
            )
            response = connection.getresponse()
            return response.status, response.read(), response.headers
        finally:
            connection.close()

    def call(self, path, given=None):
        body = given if isinstance(given, bytes | None) else json.dumps(given)
        return json.loads(self.request(f"api/{path}", "GET" if given is None else "POST", body)[1])

    def example(self, name):
        return Work(self, self.call("desks", {"example": name})["desk"])

    def files(self, files):
        work = Work(self, self.call("desks", {})["desk"])
        work.add(files)
        return work


class Work:
    """One tab's."""

    def __init__(self, served, desk):
        self.served, self.path = served, f"desks/{desk}"
        self.view = served.call(self.path)

    def attempt(self, action, **given):
        """The error, if there is one."""
        answer = self.served.call(
            self.path, {"action": action, "revision": self.view["revision"], **given}
        )
        self.view = self.view if "error" in answer else answer
        return answer.get("error")

    def act(self, action, **given):
        assert self.attempt(action, **given) is None
        return self.view.get("plan")

    def add(self, files):
        contents = {name: e if isinstance(e, bytes) else e.encode() for name, e in files.items()}
        blobs = [(e, self.ask("blobs", contents[e])["blob"]) for e in contents]
        return self.act("files", files=blobs)

    def ask(self, path, given=None):
        return self.served.call(f"{self.path}/{path}", given)

    def plan(self, **wish):
        self.act("plan", **self.view["plan"]["wish"] | wish)
        while self.ask("progress"):
            time.sleep(0.1)
        self.view = self.served.call(self.path)
        return self.view["plan"]

    def file(self, name):
        status, content, _ = self.served.request(f"api/{self.path}/files/{quote(name)}")
        assert status == 200, content
        return content

    def frequencies(self):
        plan = self.view["plan"]
        at = next(at for at, each in enumerate(plan["header"]) if each.startswith("frequency"))
        return {row[0]: row[at] for row in plan["rows"]}


@contextmanager
def chromium():
    from playwright.sync_api import sync_playwright

    path = shutil.which("chromium") or shutil.which("chromium-browser")
    flags = [f"--{each}" for each in (*QUIET.split(), "disable-component-update")]
    with sync_playwright() as driver:
        yield path and driver.chromium.launch(executable_path=path, args=flags)
