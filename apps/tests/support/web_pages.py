# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads the program's web page on loopback: by HTTP, as a stream of updates, and in Chromium."""

import json
import re
import shutil
import socket
import unittest
import urllib.parse
import urllib.request
import zlib

from harness import PATIENCE_S, run, wait_until

DIRECT = urllib.request.build_opener(urllib.request.ProxyHandler({}))


def page_of(process, label="The web page is at"):
    pattern = re.compile(re.escape(label) + r" +(http://\S+)\n")
    process.wait_for(label)
    return Page(wait_until(lambda: pattern.search(process.stdout() + process.stderr()), label)[1])


class Page:
    def __init__(self, url):
        self.url = url
        parts = urllib.parse.urlsplit(url)
        self.address = parts.hostname, parts.port

    def get(self, path):
        with DIRECT.open(self.url + path, timeout=PATIENCE_S) as reply:
            return reply.read()

    def status(self):
        return json.loads(self.get("status.json"))

    def wait_for_status(self, condition):
        return wait_until(lambda: condition(status := self.status()) and status, "the status")

    def metrics(self, test):
        """The values by name and labels, once promtool, if it is there, has found no fault."""
        text = self.get("metrics").decode()
        if shutil.which("promtool"):
            check = run("promtool", "check", "metrics", input=text)
            test.assertEqual((check.returncode, check.stdout + check.stderr), (0, ""))
        lines = (line.rpartition(" ") for line in text.splitlines() if not line.startswith("#"))
        return {name: float(value) for name, _, value in lines}

    def send(self, request):
        connection = socket.create_connection(self.address, PATIENCE_S)
        connection.sendall(request.encode("latin-1"))
        return connection

    def code_for(self, request):
        with self.send(request) as connection, connection.makefile("rb") as reply:
            return int(reply.readline().split()[1])

    def updates(self, query=""):
        """Yields each update with the bytes that it took."""
        request = f"GET /live?{query} HTTP/1.1\r\nHost: localhost\r\nAccept-Encoding: gzip\r\n\r\n"
        with self.send(request) as connection, connection.makefile("rb") as reply:
            while reply.readline() != b"\r\n":
                pass
            unpacker, text, size = zlib.decompressobj(31), b"", 0
            while packed := reply.read1():
                size += len(packed)
                *events, text = (text + unpacker.decompress(packed)).split(b"\n\n")
                for event in events:
                    yield json.loads(event.removeprefix(b"data:")), size
                    size = 0


class Browser:
    """Debian's Chromium, which can reach nothing but the one address."""

    def __init__(self, address="127.0.0.1"):
        try:
            from selenium import webdriver
            from selenium.webdriver.chrome.service import Service
        except ImportError:
            webdriver = None
        if not webdriver or not shutil.which("chromedriver"):
            raise unittest.SkipTest("needs a browser: ./run dependencies browser")
        options = webdriver.ChromeOptions()
        for word in ("--headless=new", "--no-sandbox", "--disable-gpu", "--disable-dev-shm-usage",
                     "--no-proxy-server", "--disable-background-networking", "--hide-scrollbars",
                     f"--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE {address}"):
            options.add_argument(word)
        options.ignore_local_proxy_environment_variables()
        options.set_capability("goog:loggingPrefs", {"browser": "WARNING"})
        self.driver = webdriver.Chrome(service=Service(shutil.which("chromedriver")),
                                       options=options)

    def close(self):
        self.driver.quit()

    def open(self, url, width=1280, height=900, scheme="light"):
        self.driver.get("about:blank")
        self.errors()
        self.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", {
            "width": width, "height": height, "deviceScaleFactor": 1, "mobile": width < 600})
        self.driver.execute_cdp_cmd("Emulation.setEmulatedMedia", {
            "features": [{"name": "prefers-color-scheme", "value": scheme}]})
        self.driver.get(url)

    def value(self, expression):
        return self.driver.execute_script("return " + expression)

    def text(self, selector):
        return self.value(f"document.querySelector({selector!r}).innerText")

    def wait_for(self, selector, text):
        wait_until(lambda: text in self.text(selector), f"{text!r} in {selector}")

    def errors(self):
        return sorted({entry["message"] for entry in self.driver.get_log("browser")})
