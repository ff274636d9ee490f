# SPDX-License-Identifier: GPL-3.0-or-later
"""Hamlib's real daemon, with its dummy rig, on loopback."""

import socket

from harness import wait_until


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]


class Rigctld:
    def __init__(self, test, options=("--ptt-type=RIG",), port=None):
        self.port = port or free_port()
        self.line = f"rigctld:127.0.0.1:{self.port}"
        self._query = b"t currVFO\n" if "--vfo" in options else b"t\n"
        self.process = test.start("rigctld", "--model=1", "--listen-addr=127.0.0.1",
                                  f"--port={self.port}", *options)
        self._connection = wait_until(self._connect, "rigctld")
        test.addCleanup(self._connection.close)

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
