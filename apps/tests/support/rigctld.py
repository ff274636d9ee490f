# SPDX-License-Identifier: GPL-3.0-or-later
"""Hamlib's real daemon, with its dummy rig, and a stand-in for it. Both are on loopback."""

import socket

from harness import PATIENCE_S, run, wait_until


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]


def end_guardian(line):
    """It would wait a day for the daemon to come back, and call whoever gets the port next."""
    run("pkill", "-KILL", "-f", f"^ptt-guardian {line} ")


class Rigctld:
    def __init__(self, test, options=("--ptt-type=RIG",), port=None):
        self.port = port or free_port()
        self.line = f"rigctld:127.0.0.1:{self.port}"
        self._query = b"t currVFO\n" if "--vfo" in options else b"t\n"
        self.process = test.start("rigctld", "--model=1", "--listen-addr=127.0.0.1",
                                  f"--port={self.port}", *options)
        self._connection = wait_until(self._connect, "rigctld")
        test.addCleanup(self._connection.close)
        test.addCleanup(end_guardian, self.line)

    def _connect(self):
        try:
            return socket.create_connection(("127.0.0.1", self.port))
        except ConnectionRefusedError:
            return None

    def keyed(self):
        self._connection.sendall(self._query)
        return {b"0\n": False, b"1\n": True}[self._connection.recv(100)]

    def wait(self, keyed):
        wait_until(lambda: self.keyed() == keyed, f"PTT to be {keyed}")


class CatRig:
    """A rig that keeps its state while its daemon is away, which the dummy rig cannot do."""

    def __init__(self, test):
        self._port, self._connection = 0, None
        self.come_back()
        self.line = f"rigctld:127.0.0.1:{self._port}"
        test.addCleanup(end_guardian, self.line)
        test.addCleanup(self.go)

    def come_back(self):
        self._listener = socket.create_server(("127.0.0.1", self._port))
        self._listener.settimeout(PATIENCE_S)
        self._port = self._listener.getsockname()[1]

    def go(self):
        self._listener.close()
        if self._connection:
            self._connection.close()
        self._connection = None

    def serve_until(self, keyed):
        if not self._connection:
            self._connection = self._listener.accept()[0]
            self._connection.settimeout(PATIENCE_S)
        command = None
        while command != b"T %d\n" % keyed:
            command = self._connection.recv(100)
            assert command, "the guardian has hung up"
            self._connection.sendall(b"RPRT 0\n" if command.startswith(b"T ") else b"0\n")
