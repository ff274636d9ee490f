# SPDX-License-Identifier: GPL-3.0-or-later
"""--ptt, on the real rigctld and on stand-ins for the kernel's pins."""

import fcntl
import os
import pathlib
import pty
import shutil
import signal
import socket
import sys
import termios
import time
import unittest
from concurrent.futures import ThreadPoolExecutor

from gnuradio import hamnet70

from flowgraphs import RadioRig, loud_stretches, tagged, tone
from harness import BUILD, DIGIPEATER_IPV4, PATIENCE_S, PROGRAM, SystemTest, run, wait_until
from rigctld import CatRig, Rigctld, free_port
from standin_radios import CALLSIGNS, events

# libgpiod takes a device for a chip if sysfs says so: 1.6 asks in one way, and 2 in another.
NULL_AS_GPIO_CHIP = """mount -t tmpfs none /sys && mkdir -p /sys/bus/gpio/devices/null \
/sys/dev/char/1:3 && echo 1:3 >/sys/bus/gpio/devices/null/dev && \
ln -s /sys/bus/gpio /sys/dev/char/1:3/subsystem && exec "$@" """

TIOCGEXCL = 0x80045440

HOLD_A_LINE = """
import signal, sys
from gnuradio import hamnet70
radio = hamnet70.air_transceiver(sys.argv[1], ptt=sys.argv[2])
print("holding", flush=True)
signal.pause()
"""


def guardians_of(line):
    commands = pathlib.Path("/proc").glob("[0-9]*/cmdline")
    return run("grep", "-lasP", rf"^ptt-guardian\0{line}\0", *commands).stdout.split()


class KeyingTest(SystemTest):
    def setUp(self):
        super().setUp()
        self.air = self.start_air("--esn0", 40)

    def listener(self):
        radio = hamnet70.air_transceiver(str(self.air.socket), receive_only=True)
        return RadioRig(self, radio).listen(1)

    def sender(self, *counts, **keying):
        return RadioRig(self, hamnet70.air_transceiver(str(self.air.socket), **keying),
                        tagged(*map(tone, counts)))

    def check(self, *options, prefix=(), **arguments):
        return self.start(*prefix, PROGRAM, "radio-check", "--radio", self.air.radio(),
                          "--seconds", 0.5, "--transmit", "--call", "N0CALL", *options, **arguments)

    def assert_silent(self, listener):
        self.assertEqual(loud_stretches(listener.listen().heard(), 0.1), [])


class RigctldTest(KeyingTest):
    def test_the_signal_lies_between_lead_and_tail(self):
        rig, listener = Rigctld(self, ["--ptt-type=RIG", "--vfo"]), self.listener()
        before_keying = time.monotonic()
        sender = self.sender(40_000, ptt=rig.line, ptt_lead=0.4, ptt_tail=0.3)
        rig.wait(True)
        wait_until(lambda: loud_stretches(listener.heard(), 0.1), "the signal")
        self.assertGreater(time.monotonic() - before_keying, 0.4)
        rig.wait(False)
        self.assertGreater(time.monotonic() - before_keying, 0.4 + 0.1 + 0.3)
        self.assertEqual(sender.durations_s(1), [0.1])
        self.assertEqual([len(burst) for burst in listener.wait_for_bursts(1)], [40_000])

    def test_a_stop_within_the_lead_sends_nothing_and_releases(self):
        rig, listener = Rigctld(self), self.listener()
        sender = self.sender(4000, ptt=rig.line, ptt_lead=1)
        rig.wait(True)
        sender.stop()
        self.assertFalse(rig.keyed())
        self.assert_silent(listener)

    def test_nothing_is_sent_if_the_line_cannot_be_had(self):
        listener = self.listener()
        # Which set-ups make the real daemon refuse differs from one release to the next.
        refuser = self.enterContext(socket.create_server(("127.0.0.1", 0)))
        reasons = {f"rigctld:127.0.0.1:{free_port()}": "Connection refused",
                   f"rigctld:127.0.0.1:{refuser.getsockname()[1]}": "answers 'RPRT -9'",
                   f"rts:{self.folder}/none": "No such file", "dtr:/dev/null": "no serial port",
                   "gpio:/dev/null:3": "cannot open the chip"}
        checks = {line: self.check("--ptt", line) for line in reasons}
        refuser.settimeout(PATIENCE_S)
        self.enterContext(refuser.accept()[0]).sendall(b"0\nRPRT -9\n")
        for line, check in checks.items():
            with self.subTest(line):
                self.assertEqual(check.wait(), 1)
                self.assertRegex(check.stdout(), f"PTT line '{line}': .*{reasons[line]}")
        self.assert_silent(listener)

    def test_a_daemon_that_is_restarted_is_found_again_and_one_that_is_gone_ends_the_radio(self):
        rig = Rigctld(self)
        radio = hamnet70.air_transceiver(str(self.air.socket), ptt=rig.line)
        rig.process.stop(signal.SIGKILL)
        rig = Rigctld(self, port=rig.port)
        sender = RadioRig(self, radio, tagged(tone(4000)))
        self.assertEqual(sender.durations_s(1), [0.01])
        sender.stop()

        rig.process.stop(signal.SIGKILL)
        listener = self.listener()
        sender.source.rewind()
        sender.flowgraph.run()
        self.assertRegex(radio.failure(), "cannot key the PTT line .* Connection refused")
        self.assert_silent(listener)

    def test_no_guardian_stays_behind_for_a_rig_that_was_never_keyed(self):
        rig = CatRig(self)
        check = self.check("--ptt", rig.line)
        rig.serve_until(keyed=False)
        rig.go()
        self.assertEqual(check.wait(), 1)
        self.assertEqual(guardians_of(rig.line), [])

    def test_a_daemon_that_is_back_soon_after_going_in_mid_burst_costs_nothing(self):
        rig = CatRig(self)
        check = self.check("--ptt", rig.line, "--bursts", 2)
        rig.serve_until(keyed=True)
        rig.go()
        time.sleep(0.5)
        rig.come_back()
        for keyed in False, True, False:
            rig.serve_until(keyed)
        self.assertEqual(check.wait(), 0)

    def test_a_rig_is_released_when_its_daemon_is_back_after_the_program_has_gone(self):
        for way in "ends", "is killed":
            with self.subTest(way):
                rig = CatRig(self)
                check = self.check("--ptt", rig.line, "--ptt-lead", 0.3)
                rig.serve_until(keyed=True)
                rig.go()
                if way == "ends":
                    self.assertEqual(check.wait(), 1)
                    self.assertIn("may still be keyed", check.stdout() + check.stderr())
                else:
                    check.stop(signal.SIGKILL)
                time.sleep(1)
                rig.come_back()
                rig.serve_until(keyed=False)
                wait_until(lambda: not guardians_of(rig.line), "the guardian to end")

    def test_a_keying_that_comes_too_late_sends_nothing_and_is_undone(self):
        rig, listener = Rigctld(self), self.listener()
        radio = hamnet70.air_transceiver(str(self.air.socket), ptt=rig.line)
        rig.process.send_signal(signal.SIGSTOP)
        sender = RadioRig(self, radio, tagged(tone(4000)))
        time.sleep(2.5)
        rig.process.send_signal(signal.SIGCONT)
        sender.flowgraph.wait()
        self.assertIn("rigctld does not answer", radio.failure())
        self.assertFalse(rig.keyed())
        self.assert_silent(listener)

    def test_the_line_is_released_on_every_way_out(self):
        def signal_guardian(check):
            pid = check.popen.pid
            child = pathlib.Path(f"/proc/{pid}/task/{pid}/children").read_text()
            os.kill(int(child), signal.SIGKILL)

        ways = {number.name: lambda check, number=number: check.send_signal(number)
                for number in (signal.SIGTERM, signal.SIGKILL, signal.SIGSEGV, signal.SIGSTOP)}
        ways["the guardian is killed"] = signal_guardian
        ways["the radio is unplugged"] = lambda _: self.air.stop(signal.SIGKILL)
        rigs = {name: Rigctld(self) for name in ways}

        def start(name):
            if name == "the radio is unplugged":
                self.air = self.start_air(name="own.sock")
            return self.check("--ptt", rigs[name].line, "--ptt-lead", 0.6, "--bursts", 100)
        checks = {name: start(name) for name in ways}

        def leave(name):
            rigs[name].wait(True)
            ways[name](checks[name])
            if name != "SIGSTOP":
                checks[name].wait()
            rigs[name].wait(False)

        with ThreadPoolExecutor(len(ways)) as pool:
            for name, outcome in {name: pool.submit(leave, name) for name in ways}.items():
                with self.subTest(name):
                    outcome.result()

    def test_a_mesh_node_keys_too(self):
        rig, key = Rigctld(self), self.folder / "node.key"
        run(PROGRAM, "mesh", "keygen", key, check=True)
        node = self.start(PROGRAM, "mesh", "node", "--key-file", key, "--call", "N0CALL",
                          "--radio", self.air.radio(), "--ptt", rig.line, "--ptt-lead", 0.3)
        rig.wait(True)
        self.assertEqual(node.stop(), 0)
        self.assertFalse(rig.keyed())


class PinsTest(KeyingTest):
    def setUp(self):
        super().setUp()
        self.log = self.folder / "pins.log"
        self.env = {"LD_PRELOAD": str(BUILD / "standins/pins/pins_standin.so"),
                    "PINS_STANDIN_LOG": str(self.log)}
        far_end, self.port = pty.openpty()
        self.addCleanup(os.close, far_end)
        self.addCleanup(os.close, self.port)

    def levels(self, line, **arguments):
        self.log.unlink(missing_ok=True)
        check = self.check("--ptt", line, "--bursts", 1, "--no-identification", env=self.env,
                           **arguments)
        self.assertEqual(check.wait(), 0)
        return events(self.log)

    def test_serial_signals(self):
        name = os.ttyname(self.port)
        self.assertEqual(self.levels(f"rts:{name}"), ["rts 0", "rts 1", "rts 0"])
        self.assertTrue(termios.tcgetattr(self.port)[2] & termios.HUPCL)
        # Hanging up would lower the signal, and so key.
        self.assertEqual(self.levels(f"dtr:{name},inverted"), ["dtr 1", "dtr 0", "dtr 1"])
        self.assertFalse(termios.tcgetattr(self.port)[2] & termios.HUPCL)

    def hold_the_port(self):
        """Starts a program that has the port and sends nothing. Returns the port's name."""
        name = self.env["PINS_STANDIN_PORT"] = os.ttyname(self.port)
        self.start(sys.executable, "-c", HOLD_A_LINE, self.air.socket, f"rts:{name}",
                   env=self.env).wait_for("holding")
        self.assertEqual(events(self.log), ["rts 1", "dtr 1", "rts 0"])
        return name

    def test_a_port_in_use_is_refused_without_being_opened(self):
        link = self.folder / "by-id"
        link.symlink_to(name := self.hold_the_port())
        for path in name, link:
            check = self.check("--ptt", f"dtr:{path}", env={**self.env, "PINS_STANDIN_PORT": path})
            self.assertEqual(check.wait(), 1)
            self.assertIn("another program uses the port", check.stdout())
        self.assertEqual(events(self.log), ["rts 1", "dtr 1", "rts 0"])
        self.assertNotEqual(fcntl.ioctl(self.port, TIOCGEXCL, bytes(4)), bytes(4))

    @unittest.skipUnless(os.geteuid() == 0, "the kernel turns the others away")
    def test_a_signal_that_root_raises_by_opening_the_port_falls_again(self):
        run("stty", "--file", self.hold_the_port(), env=self.env, check=True)
        wait_until(lambda: events(self.log)[3:] == ["rts 1", "rts 0"], "the release")

    def test_gpio_lines(self):
        prefix = [*self.namespace().prefix, "unshare", "--mount", "sh", "-c", NULL_AS_GPIO_CHIP, ""]
        self.assertEqual(self.levels("gpio:/dev/null:17", prefix=prefix),
                         ["gpio17 0", "gpio17 0", "gpio17 1", "gpio17 0"])
        self.assertEqual(self.levels("gpio:null:4,inverted", prefix=prefix),
                         ["gpio4 1", "gpio4 1", "gpio4 0", "gpio4 1"])

    def test_stations_link_with_keying_and_a_long_ramp_from_their_config(self):
        config = self.folder / "station.toml"
        config.write_text(f'[radio]\nptt = "rts:{os.ttyname(self.port)}"\nptt_lead = "30ms"\n'
                          "ramp_up = 200\nidle = 2000\n")
        listener = self.listener()
        digipeater = self.start_station("digipeater", CALLSIGNS[0], self.air.radio(),
                                        "--config", config, env=self.env)
        wait_until(lambda: events(self.log).count("rts 0") >= 2, "a beacon")
        listener.listen().stop()
        self.assertGreater((abs(listener.heard()) > 0.1).sum(), 4 * 1700)
        client = self.start_station("client", CALLSIGNS[1], self.air.radio(),
                                    "--ptt", "antenna-power", "--reply-delay", "10ms")
        client.namespace.wait_for_ping(DIGIPEATER_IPV4)
        self.assertEqual(digipeater.stop(), 0)
        self.assertEqual(events(self.log)[-1], "rts 0")


class GuardianTest(KeyingTest):
    def test_nothing_transmits_without_the_guardian_beside_the_library(self):
        for library in BUILD.glob("lib/libgnuradio-hamnet70.so.?"):
            shutil.copy(library, self.folder)
        check = self.check("--ptt", Rigctld(self).line, env={"LD_LIBRARY_PATH": str(self.folder)})
        self.assertEqual(check.wait(), 1)
        self.assertIn(f"{self.folder}/gnuradio-hamnet70/guardian (No such file", check.stdout())


class UsageTest(SystemTest):
    def test_mistakes_name_the_option(self):
        for options, message in [(["--ptt", "vox"], "--ptt must be"),
                                 (["--ptt-lead", "20ms"], "need --ptt"),
                                 (["--ptt", "rigctld", "--ptt-tail", "20"], "--ptt-tail"),
                                 (["--ptt", "usrp-gpio:3"], "needs a USRP"),
                                 (["--ptt", "antenna-power", "--antenna-power"], "either"),
                                 (["--idle", "1000000"], "idle"),
                                 (["--deaf-time", "25"], "--deaf-time")]:
            with self.subTest(message):
                result = run(PROGRAM, "station", "--check", "--role", "client", "--call",
                             CALLSIGNS[0], "--radio", "hackrf", "--frequency", "435M", *options)
                self.assertEqual(result.returncode, 2)
                self.assertIn(message, result.stderr)


if __name__ == "__main__":
    unittest.main()
