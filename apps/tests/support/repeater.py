# SPDX-License-Identifier: GPL-3.0-or-later
"""A HomeBrew client that behaves as DMRGateway does. As a script it makes or awaits one call."""

import hashlib
import json
import socket
import sys
import time

FRAME_S = 0.06
VOICE_HEADER, TERMINATOR = 0x21, 0x22


def dmrd(repeater_id, sequence, kind, src=101, dst=9, stream_id=1):
    return (b"DMRD" + bytes([sequence % 256]) + src.to_bytes(3, "big") + dst.to_bytes(3, "big")
            + repeater_id.to_bytes(4, "big") + bytes([kind]) + stream_id.to_bytes(4, "big")
            + bytes(35))


def call(repeater_id, frames, **fields):
    kinds = [VOICE_HEADER] + [i % 6 or 0x10 for i in range(frames - 2)] + [TERMINATOR]
    return [dmrd(repeater_id, i, kind, **fields) for i, kind in enumerate(kinds)]


def config(sections=None, **settings):
    return json.dumps({"global": settings,
                       "repeater_configurations": {"default": {"passphrase": "test"}},
                       **(sections or {})})


def outbound(port, **settings):
    """The section of a config that links it to a master on loopback."""
    return {"outbound_connections": [{"name": "up", "address": "127.0.0.1", "port": port,
                                      "radio_id": 7, "passphrase": "test", **settings}]}


class Repeater:
    def __init__(self, host, port, repeater_id):
        self.id = repeater_id
        self.socket = socket.socket(socket.AF_INET6 if ":" in host else socket.AF_INET,
                                    socket.SOCK_DGRAM)
        self.socket.settimeout(90)
        self.socket.connect((host, port))

    def ask(self, tag, body=b""):
        self.socket.send(tag + self.id.to_bytes(4, "big") + body)
        return self.socket.recv(100)

    def log_in(self, callsign=b"N0CALL"):
        salt = self.ask(b"RPTL")[6:]
        for tag, body in ((b"RPTK", hashlib.sha256(salt + b"test").digest()),
                          (b"RPTC", callsign.ljust(294))):
            assert self.ask(tag, body) == b"RPTACK" + self.id.to_bytes(4, "big")
        return self

    def talk(self, frames):
        start = time.monotonic()
        for index, frame in enumerate(call(self.id, frames, stream_id=self.id)):
            time.sleep(max(0, start + index * FRAME_S - time.monotonic()))
            self.socket.send(frame)

    def listen(self):
        """Time, sequence number and DSCP of each frame of an IPv4 call, until its terminator."""
        self.socket.setsockopt(socket.IPPROTO_IP, socket.IP_RECVTOS, 1)
        while True:
            frame, control, _, _ = self.socket.recvmsg(100, 100)
            yield time.monotonic(), frame[4], control[0][2][0] >> 2
            if frame[15] == TERMINATOR:
                return


if __name__ == "__main__":
    action, host, number, frames = sys.argv[1:]
    repeater = Repeater(host, 62031, int(number))
    repeater.socket.setsockopt(socket.IPPROTO_IP, socket.IP_TOS, 46 << 2)  # EF
    repeater.log_in()
    print("logged in", file=sys.stderr, flush=True)
    if action == "talk":
        repeater.talk(int(frames))
    else:
        print(json.dumps(list(repeater.listen())))
