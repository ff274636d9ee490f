# SPDX-License-Identifier: GPL-3.0-or-later
"""The traffic of the soak: "server STATE_FILE", or "client ADDRESS STATE_FILE".

Each TCP connection carries a known endless stream both ways, and each end checks every byte.
A client also sends UDP probes, which show when the link is back before TCP's timers do.
"""

import contextlib
import json
import os
import random
import socket
import struct
import sys
import threading
import time

PORT = 7071
PERIOD = 1_000_003
STREAM = random.Random(70).randbytes(PERIOD) * 2
state = {"received": 0, "connections": 0, "last_probe_answered": 0, "last_received": 0}


def in_background(function, *arguments):
    threading.Thread(target=function, args=arguments, daemon=True).start()


def send_stream(connection):
    position = 0
    with contextlib.suppress(OSError):
        while True:
            position = (position + connection.send(STREAM[position:position + 4096])) % PERIOD


def exchange(connection):
    """Runs until the connection fails, or has been silent for so long that a user would redial."""
    connection.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, 32768)
    connection.settimeout(30)
    in_background(send_stream, connection)
    position = 0
    with connection, contextlib.suppress(OSError):
        while data := connection.recv(65536):
            if data != STREAM[position:position + len(data)]:
                print("corrupt data", flush=True)
                os._exit(1)
            position = (position + len(data)) % PERIOD
            state["received"] += len(data)
            state["last_received"] = time.monotonic()


def serve():
    probes = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
    probes.bind(("", PORT))

    def echo():
        while True:
            with contextlib.suppress(OSError):
                probes.sendto(*probes.recvfrom(64))

    in_background(echo)
    with socket.create_server(("", PORT)) as server:
        while True:
            in_background(exchange, server.accept()[0])


def dial(address):
    while True:
        with contextlib.suppress(OSError):
            connection = socket.create_connection((address, PORT), 5)
            state["connections"] += 1
            exchange(connection)
        time.sleep(0.2)


def probe(address):
    probes = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
    probes.bind(("", PORT))

    def listen():
        while True:
            state["last_probe_answered"] = struct.unpack("d", probes.recv(64))[0]

    in_background(listen)
    while True:
        with contextlib.suppress(OSError):
            probes.sendto(struct.pack("d", time.monotonic()), (address, PORT))
        time.sleep(0.5)


def main(role, *arguments):
    path = arguments[-1]
    if role == "server":
        in_background(serve)
    else:
        in_background(dial, arguments[0])
        in_background(probe, arguments[0])
    while True:
        with open(path + ".new", "w") as file:
            json.dump(state, file)
        os.replace(path + ".new", path)
        time.sleep(0.1)


if __name__ == "__main__":
    main(*sys.argv[1:])
