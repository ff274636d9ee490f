# SPDX-License-Identifier: GPL-3.0-or-later
"""load_bench.py BUILD: the DMR server's CPU and delay under many repeaters, beside a bare loop's.

The repeaters are dealt into talkgroups, and in each group one of them talks without a pause. All
traffic stays on loopback.
"""

import json
import resource
import select
import socket
import statistics
import struct
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from repeater import FRAME_S, Repeater, call

HOST = "127.0.0.1"
TALKGROUPS = 100
FIRST_ID = 3_100_000  # a multiple of TALKGROUPS, so that an id's remainder names its group
CALLS, FRAMES_IN_CALL = 2, 50
SO_TIMESTAMPNS = 35  # Python has no name for it
SENT_AT = slice(20, 28)  # where a frame has its voice bits


def server_config(port: int, repeaters: int) -> str:
    patterns = [{"name": f"group {group}",
                 "match": {"ids": list(range(FIRST_ID + group, FIRST_ID + repeaters, TALKGROUPS))},
                 "config": {"passphrase": "test", "slot1_talkgroups": [1 + group],
                            "slot2_talkgroups": []}} for group in range(TALKGROUPS)]
    return json.dumps({"global": {"bind_ipv4": HOST, "port_ipv4": port, "disable_ipv6": True},
                       "repeater_configurations": {"patterns": patterns}})


@contextmanager
def running(command: list[str], repeaters: int) -> Iterator[tuple[int, int]]:
    """Starts a server, whose command has CONFIG for its config. Gives its process id and port."""
    with socket.socket(type=socket.SOCK_DGRAM) as probe:
        probe.bind((HOST, 0))
        port = probe.getsockname()[1]
    with tempfile.NamedTemporaryFile("w", suffix=".json") as config:
        print(server_config(port, repeaters), file=config, flush=True)
        with subprocess.Popen([config.name if word == "CONFIG" else word for word in command],
                              stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as server:
            try:
                while server.poll() is None and f":{port:04X} " not in Path(
                        "/proc/net/udp").read_text():
                    time.sleep(0.02)
                yield server.pid, port
            finally:
                server.kill()


def cpu_ns(pid: int) -> int:
    return sum(int(thread.read_text().split()[0])
               for thread in Path(f"/proc/{pid}/task").glob("*/schedstat"))


def resident_mib(pid: int) -> float:
    return int(Path(f"/proc/{pid}/statm").read_text().split()[1]) * resource.getpagesize() / 2**20


class Crowd:
    """Repeaters that are logged in, and the delay of each frame that reaches one."""

    def __init__(self, port: int, repeaters: int) -> None:
        self.sockets = [Repeater(HOST, port, FIRST_ID + number).log_in().socket
                        for number in range(repeaters)]
        self.delays_ns: list[int] = []
        self._by_descriptor = {each.fileno(): each for each in self.sockets}
        self._readable = select.epoll()
        for each in self.sockets:
            each.setblocking(False)
            each.setsockopt(socket.SOL_SOCKET, SO_TIMESTAMPNS, 1)
            self._readable.register(each, select.EPOLLIN)

    def talk(self) -> None:
        calls = [[bytearray(frame) for number in range(CALLS)
                  for frame in call(FIRST_ID + group, FRAMES_IN_CALL, src=1000 + group,
                                    dst=1 + group, stream_id=1 + group * CALLS + number)]
                 for group in range(TALKGROUPS)]
        due = time.monotonic()
        for frames in zip(*calls):
            for talker, frame in zip(self.sockets, frames):
                self._listen_until(due := due + FRAME_S / TALKGROUPS)
                frame[SENT_AT] = time.time_ns().to_bytes(8, "big")
                talker.send(frame)
        self._listen_until(time.monotonic() + 1)

    def _listen_until(self, end: float) -> None:
        # Waiting in epoll would charge the server for waking us. The kernel stamps each arrival,
        # so reading late does no harm.
        while (left_s := end - time.monotonic()) > 0:
            ready = self._readable.poll(0, 64)
            for descriptor, _ in ready:
                frame, (stamp,), _, _ = self._by_descriptor[descriptor].recvmsg(100, 100)
                seconds, nanoseconds = struct.unpack("ll", stamp[2])
                self.delays_ns.append(
                    seconds * 10**9 + nanoseconds - int.from_bytes(frame[SENT_AT], "big"))
            if not ready:
                time.sleep(min(left_s, FRAME_S))


def measure(command: list[str], repeaters: int) -> str:
    with running(command, repeaters) as (pid, port):
        crowd = Crowd(port, repeaters)
        before_ns = cpu_ns(pid)
        crowd.talk()
        forwarded = len(crowd.delays_ns)
        lost = (repeaters - TALKGROUPS) * CALLS * FRAMES_IN_CALL - forwarded
        return (f"{(cpu_ns(pid) - before_ns) / forwarded / 1e3:.1f} us of CPU a datagram, "
                f"p99 {statistics.quantiles(crowd.delays_ns, n=100)[-1] / 1e6:.2f} ms, "
                f"{lost} lost, {resident_mib(pid):.0f} MiB")


def main(build: Path) -> None:
    most_files = resource.getrlimit(resource.RLIMIT_NOFILE)[1]
    resource.setrlimit(resource.RLIMIT_NOFILE, (most_files, most_files))
    servers = {"hamnet70 dmr": [f"{build}/apps/hamnet70", "dmr", "--config", "CONFIG"],
               "bare loop": [f"{build}/lib/bench/bare_forwarder", "CONFIG", str(TALKGROUPS)]}
    for repeaters in 1000, 5000:
        for name, command in servers.items():
            print(f"{name:14}{repeaters} repeaters: {measure(command, repeaters)}", flush=True)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
