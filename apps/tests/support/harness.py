# SPDX-License-Identifier: GPL-3.0-or-later
"""What the system tests share: processes, network namespaces, the simulated channel, stations.

A test derives from SystemTest. All that it starts is ended, and its folder removed, when it is
over, also if the test itself is killed. When it fails, the processes' output is shown.
"""

import hashlib
import json
import os
import pathlib
import random
import shutil
import signal
import subprocess
import sys
import tempfile
import time
import unittest

PROGRAM = os.environ["HAMNET70"]
BUILD = pathlib.Path(os.environ["HAMNET70_BUILD"])
SANITIZED = "HAMNET70_SANITIZE:STRING=\n" not in (BUILD / "CMakeCache.txt").read_text()

# Waits end as soon as their condition holds, so the limit can suit a heavily loaded machine.
PATIENCE_S = 90

DIGIPEATER_IPV4 = "10.70.0.1"
DIGIPEATER_IPV6 = "fd70::1"

TCP_SERVER = """
import hashlib, socket
with socket.create_server(("", 7070), family=socket.AF_INET6, dualstack_ipv6=True) as server:
    print("listening", flush=True)
    connection = server.accept()[0]
    connection.sendall(hashlib.sha256(connection.makefile("rb").read()).digest())
"""

TCP_CLIENT = """
import socket, sys
with socket.create_connection((sys.argv[1], 7070)) as connection:
    connection.sendall(open(sys.argv[2], "rb").read())
    connection.shutdown(socket.SHUT_WR)
    print(connection.makefile("rb").read().hex())
"""


def wait_until(condition, what, limit_s=PATIENCE_S):
    """Returns the condition's first true value."""
    deadline = time.monotonic() + limit_s
    while not (value := condition()):
        if time.monotonic() > deadline:
            raise AssertionError(f"waited {limit_s} s in vain for {what}")
        time.sleep(0.02)
    return value


def run(*command, env=None, **arguments):
    """Runs a command to its end, and returns the subprocess.CompletedProcess with text."""
    return subprocess.run(
        [str(word) for word in command], env={**os.environ, **(env or {})},
        capture_output=True, text=True, timeout=3 * PATIENCE_S, **arguments)


def grcc(folder, *flowgraphs, **arguments):
    """Compiles into the folder, with our own Python, which may carry a sanitizer's runtime."""
    return run(sys.executable, shutil.which("grcc"), "-o", folder, *flowgraphs,
               env={"HOME": str(folder)}, **arguments)


class Process:
    """A running command, whose output goes to files."""

    def __init__(self, command, stem, env):
        self.command = [str(word) for word in command]
        self._stdout, self._stderr = stem.with_suffix(".out"), stem.with_suffix(".err")
        with self._stdout.open("wb") as stdout, self._stderr.open("wb") as stderr:
            self.popen = subprocess.Popen(
                ["setpriv", "--pdeathsig", "KILL", *self.command], env={**os.environ, **env},
                stdin=subprocess.DEVNULL, stdout=stdout, stderr=stderr)

    def stdout(self):
        return self._stdout.read_text(errors="replace")

    def stderr(self):
        return self._stderr.read_text(errors="replace")

    def json_lines(self):
        """The complete lines of standard output so far."""
        return [json.loads(line) for line in self.stdout().split("\n")[:-1]]

    def running(self):
        return self.popen.poll() is None

    def wait_for(self, text):
        """Waits until either output holds the text."""
        def printed():
            running = self.running()
            found = text in self.stdout() or text in self.stderr()
            assert found or running, f"{self.command} ended without printing {text!r}"
            return found
        wait_until(printed, f"{text!r} from {self.command}")
        return self

    def send_signal(self, number):
        self.popen.send_signal(number)

    def wait(self):
        """Returns the exit status."""
        return self.popen.wait(PATIENCE_S)

    def stop(self, number=signal.SIGTERM):
        """Returns the exit status."""
        self.send_signal(number)
        return self.wait()


def namespace_or_skip_script():
    """For a script whose tests all need one: without it, CTest reports the script as skipped."""
    try:
        return Namespace()
    except unittest.SkipTest as reason:
        print(reason)
        sys.exit(77)


class Namespace:
    """A network namespace with loopback up. It has no name, so nothing can be left behind."""

    def __init__(self):
        as_user = os.geteuid() != 0
        if not os.access("/dev/net/tun", os.W_OK):
            raise unittest.SkipTest("stations need access to /dev/net/tun")
        self._holder = subprocess.Popen(
            ["unshare", "--net", *(["--map-root-user"] if as_user else []),
             "sh", "-c", "PATH=$PATH:/sbin ip link set lo up && echo ready && exec cat"],
            stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
        if not self._holder.stdout.readline():
            self.close()
            raise unittest.SkipTest("network namespaces need root or user namespaces")
        self.pid = self._holder.pid
        self.prefix = ["nsenter", f"--target={self._holder.pid}", "--net",
                       *(["--user", "--preserve-credentials"] if as_user else [])]

    def close(self):
        self._holder.communicate()

    def run(self, *command, **arguments):
        return run(*self.prefix, *command, **arguments)

    def ping(self, address, *options):
        """Whether one ping is answered within two seconds."""
        return self.run("ping", "-n", "-c1", "-W2", *options, address).returncode == 0

    def wait_for_ping(self, address, *options):
        wait_until(lambda: self.ping(address, *options), f"an answer from {address}")


class Air(Process):
    """The simulated channel."""

    socket = None

    def radio(self, position=0):
        """The value for --radio."""
        return f"air:{self.socket},position={position}"

    def control(self, *options):
        """Such as control("--loss", 100)."""
        run(PROGRAM, "air-control", self.socket, *options, check=True)


class SystemTest(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory(prefix="hamnet70-")
        self.addCleanup(folder.cleanup)
        self.folder = pathlib.Path(folder.name)
        self._processes = []
        self.addCleanup(self._end_processes)

    def _end_processes(self):
        for process in self._processes:
            process.stop(signal.SIGKILL)

    def run(self, result=None):
        result = result or self.defaultTestResult()
        problems = len(result.errors) + len(result.failures)
        self._transcript = ""
        super().run(result)
        if len(result.errors) + len(result.failures) > problems:
            print(self._transcript, file=sys.stderr)
        return result

    def tearDown(self):
        self._transcript = "".join(
            f"\n--- {' '.join(process.command)}\n{process.stdout()[-2000:]}"
            f"{process.stderr()[-4000:]}" for process in self._processes)

    def namespace(self):
        namespace = Namespace()
        self.addCleanup(namespace.close)
        return namespace

    def start(self, *command, namespace=None, env=None, kind=Process):
        """Starts any command. Its state goes to the test's folder."""
        state = self.folder / "state"
        state.mkdir(exist_ok=True)
        process = kind([*(namespace.prefix if namespace else []), *command],
                       self.folder / f"process{len(self._processes)}",
                       {"STATE_DIRECTORY": str(state), **(env or {})})
        process.namespace = namespace
        self._processes.append(process)
        return process

    def start_air(self, *options, name="air.sock"):
        air = self.start(PROGRAM, "air", self.folder / name, *options, kind=Air)
        air.socket = self.folder / name
        return air.wait_for("listening")

    def start_station(self, role, call, radio, *options, namespace=None, env=None):
        """Starts a station with the interface hn0, in a new namespace unless one is given."""
        return self.start(
            PROGRAM, "station", "--role", role, "--call", call, "--radio", radio, "--tun", "hn0",
            *options, namespace=namespace or self.namespace(), env=env)

    def check_tcp_transfer(self, sender, receiver, address, size):
        """Sends so many random bytes between two namespaces. Returns the seconds it took."""
        data = random.Random(size).randbytes(size)
        path = self.folder / "transfer.bin"
        path.write_bytes(data)
        self.start(sys.executable, "-c", TCP_SERVER, namespace=receiver).wait_for("listening")
        started = time.monotonic()
        client = sender.run(sys.executable, "-c", TCP_CLIENT, address, path)
        self.assertEqual(client.stdout.strip(), hashlib.sha256(data).hexdigest(), client.stderr)
        return time.monotonic() - started
