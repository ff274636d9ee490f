# SPDX-License-Identifier: GPL-3.0-or-later
"""What a station on a mast needs: output that cannot stop it, reloading, and systemd's notices."""

import contextlib
import json
import os
import pty
import resource
import signal
import socket
import subprocess
import unittest

import repeater
from harness import DIGIPEATER_IPV4, PATIENCE_S, PROGRAM, SystemTest, run, wait_until
from web_pages import page_of


class ServiceTest(SystemTest):
    def supervised(self, *command, **arguments):
        """Starts a command as systemd does. Returns it and the socket for its notices."""
        notices = self.enterContext(socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM))
        notices.bind(str(self.folder / f"notify{notices.fileno()}"))
        notices.settimeout(PATIENCE_S)
        env = {"NOTIFY_SOCKET": notices.getsockname(), "WATCHDOG_USEC": "400000"}
        return self.start(*command, env=env, **arguments), notices

    def wait_for_notice(self, notices, text):
        while text not in notices.recv(1000).decode():
            pass

    def dmr_config(self, **settings):
        path = self.folder / "dmr.json"
        path.write_text(repeater.config(**{"bind_ipv4": "127.0.0.1", "port_ipv4": 0,
                                           "disable_ipv6": True, **settings}))
        return path


class Outputs(ServiceTest):
    @contextlib.contextmanager
    def bad_output(self, kind):
        if kind == "full disk":
            with open("/dev/full", "wb") as file:
                yield file.fileno()
            return
        reader, writer = pty.openpty() if kind == "stalled terminal" else os.pipe()
        os.set_blocking(writer, False)
        with contextlib.suppress(BlockingIOError):
            while True:
                os.write(writer, b"earlier lines\n")
        os.set_blocking(writer, True)
        if kind == "closed pipe":
            os.close(reader)
        yield writer
        for descriptor in {writer} | (set() if kind == "closed pipe" else {reader}):
            os.close(descriptor)

    def test_no_command_is_stopped_or_ended_by_its_output(self):
        radio = "--call", "N0CALL", "--radio", self.start_air().radio()
        run(PROGRAM, "mesh", "keygen", self.folder / "key")
        commands = [("air", self.folder / "other.sock"), ("dmr", "--config", self.dmr_config()),
                    ("monitor", "--json", *radio[2:]), ("tnc", "--kiss", 0, *radio),
                    ("mesh", "node", "--key-file", self.folder / "key", *radio),
                    ("station", "--role", "digipeater", *radio)]
        prefix = self.namespace().prefix
        for kind in "full disk", "stalled terminal", "closed pipe", "closed":
            with self.subTest(kind), self.bad_output(kind) as output:
                shell = ["sh", "-c", 'exec "$@" <&- >&- 2>&-', "sh"] if kind == "closed" else []
                # One at a time, so that the monitor has nothing to print and no reason to end.
                for command in commands:
                    self.check_runs_and_ends([*prefix, *shell, PROGRAM, *command], output)

    def check_runs_and_ends(self, command, output):
        with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as notices:
            notices.bind(str(path := self.folder / "notify"))
            notices.settimeout(PATIENCE_S)
            process = subprocess.Popen(
                map(str, command), stdin=subprocess.DEVNULL, stdout=output, stderr=output,
                env={**os.environ, "NOTIFY_SOCKET": str(path), "STATE_DIRECTORY": str(self.folder)})
            self.addCleanup(process.kill)
            self.wait_for_notice(notices, "READY=1")
            self.assertFalse([name for name in "012" if "socket" in
                              os.readlink(f"/proc/{process.pid}/fd/{name}")], command)
            process.terminate()
            self.assertEqual(process.wait(PATIENCE_S), 0, command)
            path.unlink()

    def test_a_capture_is_begun_anew_at_its_limit(self):
        air, path = self.start_air(), self.folder / "air.pcapng"
        self.start_station("digipeater", "N0DIGI", air.radio(), "--pcap", path,
                           "--pcap-limit", "10k")
        client = self.start_station("client", "N0CALL", air.radio())
        older = path.with_name("air.pcapng.1")
        wait_until(lambda: client.namespace.ping(DIGIPEATER_IPV4, "-s", 1400) and older.exists(),
                   "a second file")
        self.assertLessEqual(max(older.stat().st_size, path.stat().st_size), 10_000)
        self.assertEqual(run("tshark", "-r", older).returncode, 0)


class Supervision(ServiceTest):
    def test_the_watchdog_is_fed_only_while_samples_come(self):
        air = self.start_air()
        monitor, notices = self.supervised(PROGRAM, "monitor", "--radio", air.radio())
        self.wait_for_notice(notices, "READY=1")
        self.wait_for_notice(notices, "WATCHDOG=1")
        air.send_signal(signal.SIGSTOP)
        notices.settimeout(1)
        with self.assertRaises(TimeoutError):
            for _ in range(50):
                notices.recv(1000)
        air.send_signal(signal.SIGCONT)
        notices.settimeout(PATIENCE_S)
        self.wait_for_notice(notices, "WATCHDOG=1")
        monitor.send_signal(signal.SIGTERM)
        self.wait_for_notice(notices, "STOPPING=1")

    def test_without_descriptors_a_station_waits_and_then_answers_again(self):
        station = self.start_station("digipeater", "N0DIGI", self.start_air().radio())
        wait_until(lambda: station.namespace.run(PROGRAM, "status").returncode == 0, "its status")
        pid = station.popen.pid
        usual = resource.prlimit(pid, resource.RLIMIT_NOFILE)
        resource.prlimit(pid, resource.RLIMIT_NOFILE, (8, usual[1]))
        asker = self.start(PROGRAM, "status", namespace=station.namespace)

        def main_thread():
            with open(f"/proc/{pid}/task/{pid}/status") as file:
                return next(int(line.split()[1]) for line in file if line.startswith("voluntary"))
        before = main_thread()
        wait_until(lambda: main_thread() > before + 50,
                   "the loop to sleep, as one that spins does not")
        resource.prlimit(pid, resource.RLIMIT_NOFILE, usual)
        asker.wait_for("digipeater N0DIGI")


class Reloading(ServiceTest):
    def test_a_station_takes_what_it_can_and_names_the_rest(self):
        air, config = self.start_air(), self.folder / "hill.toml"
        config.write_text('[digipeater]\nallow = ["N0CALL"]\n')
        hill = self.start_station("digipeater", "N0DIGI", air.radio(), "--config", config)
        first, second = (self.start_station("client", call, air.radio())
                         for call in ("N0CALL", "N1CALL"))
        first.namespace.wait_for_ping(DIGIPEATER_IPV4)

        config.write_text('[digipeater]\nallow = [N1CALL]\n')
        hill.send_signal(signal.SIGHUP)
        hill.wait_for("the old settings stay: " + str(config) + ":2")
        config.write_text('[digipeater]\nallow = ["N?CALL"]\n[tun]\nmtu = 1400\n'
                          'routes = ["192.0.2.0/24"]\n')
        hill.send_signal(signal.SIGHUP)
        hill.wait_for("Changed: digipeater.allow, tun.routes").wait_for("as they were: tun.mtu")
        self.assertIn("192.0.2.0/24", hill.namespace.run("ip", "route").stdout)
        second.namespace.wait_for_ping(DIGIPEATER_IPV4)
        status = json.loads(first.namespace.run(PROGRAM, "status", "--json").stdout)
        self.assertEqual(status["counters"]["connections"], 1)

    def test_a_dmr_server_gains_and_loses_a_link_and_keeps_its_repeaters(self):
        def port_of(server):
            server.wait_for("listening")
            return int(server.stderr().split("listening")[1].split()[1].rpartition(":")[2])
        master = self.start(PROGRAM, "dmr", "--config", self.dmr_config())
        link = repeater.outbound(port_of(master))
        server = self.start(PROGRAM, "dmr", "--config", self.dmr_config(), "--web", 0)
        page = page_of(server)
        hotspot = repeater.Repeater("127.0.0.1", port_of(server), 1).log_in()
        self.addCleanup(hotspot.socket.close)

        self.dmr_config().write_text("{ not JSON")
        server.send_signal(signal.SIGHUP)
        server.wait_for("the old settings stay")
        self.dmr_config(sections=link, port_ipv4=None)
        server.send_signal(signal.SIGHUP)
        server.wait_for("global.port_ipv4 is null").wait_for("a restart is needed")
        page.wait_for_status(
            lambda status: [each["state"] for each in status["links"]] == ["connected"])
        self.dmr_config()
        server.send_signal(signal.SIGHUP)
        master.wait_for("Repeater 7 logged out: closed")
        page.wait_for_status(lambda status: not status["links"])
        self.assertTrue(hotspot.ask(b"RPTPING").startswith(b"MSTPONG"))
        hotspot.socket.send(b"DMRC" + bytes(115))
        server.wait_for("expects a gateway")


if __name__ == "__main__":
    unittest.main()
