# SPDX-License-Identifier: GPL-3.0-or-later
"""Compiles every example flowgraph with grcc, and runs the examples: with stand-ins for radios."""

import json
import os
import pathlib
import sys
import tempfile
import unittest

import numpy
from gnuradio import hamnet70

from flowgraphs import RadioRig, tagged
from harness import DIGIPEATER_IPV4, PROGRAM, SystemTest, grcc, run, wait_until
from standin_radios import (CALLSIGNS, ENVIRONMENT, FREQUENCY, events, hackrf_environment,
                            soapy_args, uhd_args)

EXAMPLES = pathlib.Path(os.environ["HAMNET70_SOURCE"]) / "examples"

# An Empty Frame between two short addresses, with its CRC.
FRAME = "40005cac5cb6c79b"

# Runs a window's flowgraph until an expression holds; Qt draws it off screen.
WINDOW_DRIVER = """
import importlib, sys, time
from PyQt5 import Qt
name, condition, arguments = sys.argv[1:]
application = Qt.QApplication([])
module = importlib.import_module(name)
window = getattr(module, name)(**eval(arguments))
getattr(module, "snippets_main_after_init", id)(window)
window.start()
getattr(module, "snippets_main_after_start", id)(window)
if hasattr(window, "flowgraph_started"):  # newer GRCs hold their probes back until then
    window.flowgraph_started.set()
window.show()
assert window.width() >= 900 and window.height() >= 600
shown = set()
def texts():
    return [text for _, text in shown]
for box in window.findChildren(Qt.QLineEdit):
    shown.add((box, box.text()))
    box.textChanged.connect(lambda text, box=box: shown.add((box, text)))
    if box.text() in ("Hello from N0CALL", "Hello from the west"):
        box.editingFinished.emit()
while not eval(condition):
    application.processEvents()
    time.sleep(0.02)
window.stop()
window.wait()
print("condition holds", flush=True)
"""


class ExamplesTest(SystemTest):
    @classmethod
    def setUpClass(cls):
        cls.compiled = pathlib.Path(cls.enterClassContext(tempfile.TemporaryDirectory()))
        # The stations are clients as shipped; a user picks the other role in the Station's dialog.
        as_digipeater = cls.compiled / "usrp_digipeater.grc"
        as_digipeater.write_text((EXAMPLES / "usrp_station.grc").read_text()
                                 .replace("role: client", "role: digipeater")
                                 .replace("id: usrp_station", "id: usrp_digipeater"))
        cls.grcc = grcc(cls.compiled, as_digipeater, *EXAMPLES.glob("*.grc"))

    def python(self, script, *arguments, **options):
        return self.start(sys.executable, script, *arguments, **options)

    def off_screen(self):
        return {"QT_QPA_PLATFORM": "offscreen", "HOME": str(self.folder),
                "XDG_RUNTIME_DIR": str(self.folder), "TMPDIR": str(self.folder)}

    def window(self, name, condition, namespace=None, **arguments):
        env = {**ENVIRONMENT, **self.off_screen(),
               "PYTHONPATH": f"{self.compiled}:{os.environ['PYTHONPATH']}"}
        return self.python("-c", WINDOW_DRIVER, name, condition, repr(arguments),
                           namespace=namespace, env=env)

    def recording(self):
        path = self.folder / "frame.cf32"
        run(PROGRAM, "encode", path, input=json.dumps({"frame": FRAME, "modcod": "qpsk"}),
            check=True)
        return path

    def keep_sending(self, air):
        burst = numpy.concatenate([numpy.fromfile(self.recording(), numpy.complex64),
                                   numpy.zeros(40_000)])
        RadioRig(self, hamnet70.air_transceiver(str(air.socket)), tagged(burst), repeat=True)

    def test_every_flowgraph_compiles_without_a_warning(self):
        self.assertEqual(self.grcc.returncode, 0, self.grcc.stdout + self.grcc.stderr)
        # Later releases of 3.10 deprecate the only Throttle that earlier ones have.
        self.assertNotRegex(self.grcc.stdout + self.grcc.stderr,
                            ">>> Warning(?!.*'throttle' is deprecated)")
        self.assertEqual(self.grcc.stdout.count(">>> Generating"),
                         len(list(EXAMPLES.glob("*.grc"))) + 1)

    def test_loopback_flowgraph_counts_frames_in_its_window(self):
        self.window("loopback", "window.good_label >= 10").wait_for("condition holds")

    def test_network_flowgraph_follows_its_sliders(self):
        moved = ("(window.link.count('connected') == 2 and not window.set_esn0_db(11)"
                 " and any(f'at {db}.' in window.link_label for db in (10, 11)))")
        window = self.window("network", moved).wait_for("condition holds")
        self.assertEqual(window.wait(), 0)
        self.assertEqual(list(self.folder.glob("hamnet70-air-*")), [])

    def test_chats_deliver_what_is_typed(self):
        for name, condition in (("chat", "texts().count('Hello from N0CALL') == 2"),
                                ("mesh_chat", "texts().count('N0CALL: Hello from the west') == 2")):
            self.window(name, condition).wait_for("condition holds")

    def test_file_transfer_flowgraph_copies_the_file(self):
        sent, copy = self.folder / "sent", self.folder / "copy"
        sent.write_bytes(numpy.random.default_rng(1).bytes(4000))
        self.window("file_transfer", f"len(open('{copy}', 'rb').read()) == 4000", path=str(sent),
                    copy_path=str(copy)).wait_for("condition holds")
        self.assertEqual(copy.read_bytes(), sent.read_bytes())

    def test_ldpc_stages_flowgraph_decodes_and_counts_failures_in_noise(self):
        self.window("ldpc_stages", "'CQ de' in str(texts()) and not window.set_esn0_db(3)"
                    " and window.bad_label > 0").wait_for("condition holds")

    def test_dmr_link_flowgraph_brings_the_call_to_the_silent_repeater(self):
        self.window("dmr_link", "window.heard_label >= 10").wait_for("condition holds")

    def test_station_on_gr_soapy_connects_and_answers_pings(self):
        air, home = self.start_air(), self.namespace()
        self.python(self.compiled / "usrp_digipeater.py", "--args", uhd_args(air), "--call",
                    CALLSIGNS[0], "--frequency", FREQUENCY, namespace=self.namespace(),
                    env={**ENVIRONMENT, **self.off_screen()})
        self.python(self.compiled / "soapy_station.py", "--driver", "hamnet70_standin", "--args",
                    f"air={air.socket}", "--call", CALLSIGNS[1], "--frequency", FREQUENCY,
                    "--rx-antenna", "RX2", "--tx-antenna", "TX/RX", namespace=home, env=ENVIRONMENT)
        home.wait_for_ping(DIGIPEATER_IPV4)

    def test_decoding_a_file_takes_its_own_rate(self):
        path, capture = self.folder / "fast.wav", self.folder / "frames.pcapng"
        run(PROGRAM, "encode", path, "--rate", "1M", check=True,
            input=json.dumps({"frame": FRAME, "modcod": "qpsk"}))
        self.python(self.compiled / "decode_file.py", "--path", path, "--pcap", capture).wait()
        self.assertIn(bytes.fromhex(FRAME), capture.read_bytes())

    def test_network_script(self):
        script = self.python(EXAMPLES / "python/network.py", "--seconds", 1)
        self.assertEqual(script.wait(), 0)
        self.assertEqual(script.stdout().count("digipeater N0DIGI, serving"), 3)

    def test_stages_flowgraph_prints_the_text(self):
        text = b"CQ CQ de N0CALL".hex(" ")
        self.assertIn(text, self.window("modem_stages", "False").wait_for(text).stdout())

    def test_loopback_script(self):
        script = self.python(EXAMPLES / "python/loopback.py")
        self.assertEqual(script.wait(), 0)
        self.assertEqual([line[:17] for line in script.stdout().splitlines()],
                         [f"Frame {number} de N0CALL" for number in range(10)])

    def test_stages_script(self):
        script = self.python(EXAMPLES / "python/modem_stages.py")
        self.assertEqual(script.wait(), 0)
        self.assertIn(f"checked    {b'CQ de N0CALL'.hex(' ')}\n", script.stdout())

    def test_decoding_a_file(self):
        capture = self.folder / "frames.pcapng"
        flowgraph = self.python(
            self.compiled / "decode_file.py", "--path", self.recording(), "--pcap", capture)
        self.assertEqual(flowgraph.wait(), 0)
        self.assertIn(bytes.fromhex(FRAME), capture.read_bytes())
        script = self.python(EXAMPLES / "python/decode_file.py", self.recording(), "--rate", 400e3)
        self.assertEqual(script.wait(), 0)
        self.assertIn(FRAME, script.stdout())

    def test_monitors(self):
        air = self.start_air()
        self.keep_sending(air)
        args = soapy_args(air, receive_only=1)
        self.window("monitor", "window.good_label >= 2", self.namespace(), args=args,
                    frequency=FREQUENCY).wait_for("condition holds")
        script = self.python(EXAMPLES / "python/monitor.py", "--frequency", FREQUENCY,
                             "--args", args, namespace=self.namespace(), env=ENVIRONMENT)
        self.assertEqual(script.wait_for(FRAME).stop(), 0)

    def check_link(self, air, digipeater_command, client_command):
        """The client has a HackRF, which must be off when it has ended. It has no privileges,
        but an interface made beforehand, which it says what to add to."""
        log = self.folder / "hackrf.log"
        home = self.namespace()
        env = {**hackrf_environment(air, log=log), **self.off_screen()}

        def ip(words):
            home.run("ip", *words.split(), env={"PATH": os.environ["PATH"] + ":/sbin"}, check=True)
        ip("tuntap add hamnet0 mode tun user 0")
        ip("link set hamnet0 up")
        ip("address add 10.70.0.2/24 dev hamnet0")
        digipeater = self.python(*digipeater_command, "--call", CALLSIGNS[0], "--frequency",
                                 FREQUENCY, namespace=self.namespace(), env=env)
        client = self.start("setpriv", "--bounding-set=-all", "--inh-caps=-all", sys.executable,
                            *client_command, "--call", CALLSIGNS[1], "--frequency", FREQUENCY,
                            namespace=home, env={**env, "PYTHONUNBUFFERED": "1"})
        home.wait_for_ping(DIGIPEATER_IPV4)
        client.wait_for("sudo ip address add fd70::2/64 dev hamnet0")
        self.assertNotIn("add 10.70.0.2", client.stdout() + client.stderr())
        self.assertEqual(client.stop(), 0)
        self.assertEqual(digipeater.stop(), 0)
        wait_until(lambda: events(log)[-1] == "off", "the HackRF to be off")

    def test_station_flowgraphs(self):
        air = self.start_air()
        self.check_link(air, [self.compiled / "usrp_digipeater.py", "--args", uhd_args(air)],
                        [self.compiled / "hackrf_station.py"])

    def test_station_script(self):
        air = self.start_air()
        script = EXAMPLES / "python/station.py"
        self.check_link(
            air, [script, "--role", "digipeater", "--radio", "usrp", "--device", uhd_args(air)],
            [script, "--role", "client", "--radio", "hackrf"])


if __name__ == "__main__":
    unittest.main()
