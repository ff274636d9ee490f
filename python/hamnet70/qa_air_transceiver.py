# SPDX-License-Identifier: GPL-3.0-or-later
"""The simulated channel, as flowgraphs see it through air_transceiver."""

import signal
import socket
import unittest

import numpy
import pmt
from gnuradio import hamnet70

from flowgraphs import RadioRig, length_tag, loud_stretches, tagged, tone
from harness import PROGRAM, SystemTest, run, wait_until


class AirTransceiverTest(SystemTest):
    def setUp(self):
        super().setUp()
        self.recording = self.folder / "air.cf32"
        self.air = self.start_air("--esn0", 100, "--record", self.recording)

    def station(self, stream=None, **options):
        radio = hamnet70.air_transceiver(str(self.air.socket), receive_only=not stream, **options)
        return RadioRig(self, radio, stream).listen(1)

    def test_bursts_reach_a_neighbour_and_the_recording_but_not_the_sender(self):
        near, far = self.station(position=1), self.station(position=2)
        burst = tone(100_000)
        sender = self.station(tagged(burst))
        self.assertEqual(sender.durations_s(1), [0.25])
        numpy.testing.assert_allclose(near.wait_for_bursts(1)[0], burst, atol=1e-3)
        self.assertLess(numpy.abs(sender.listen().heard()).max(), 1e-3)
        self.assertLess(numpy.abs(far.heard()).max(), 1e-3)
        self.assertEqual(self.air.stop(), 0)
        [recorded] = loud_stretches(numpy.fromfile(self.recording, numpy.complex64), 0.05)
        numpy.testing.assert_allclose(recorded, burst, atol=1e-3)

    def test_control_fades_and_shifts_the_channel(self):
        self.air.control("--loss", 6.0206, "--cfo", "4k")
        listener = self.station()
        self.station(tagged(tone(4000, 0)))
        [burst] = listener.wait_for_bursts(1)
        numpy.testing.assert_allclose(abs(burst), 0.25, atol=1e-3)
        numpy.testing.assert_allclose(
            numpy.angle(burst[1:] / burst[:-1]), 2 * numpy.pi * 0.01, atol=1e-3)

    def test_control_drops_samples(self):
        listener = self.station()
        self.station(tagged(tone(4_000_000, 0.001)))
        wait_until(lambda: abs(listener.heard()[-1]) > 0.1, "the burst")
        self.air.control("--drop", 250)

        def jumps():
            [burst] = loud_stretches(listener.heard(), 0.1)
            steps = numpy.angle(burst[1:] / burst[:-1]) / (2 * numpy.pi * 0.001)
            return [round(step) - 1 for step in steps[steps > 1.5]]
        self.assertEqual(wait_until(jumps, "the jump in phase"), [250])

    def test_malformed_streams_are_counted_and_the_next_burst_airs(self):
        listener = self.station()
        samples = tone(1000)
        samples[999] = numpy.nan
        tags = [length_tag(100, pmt.intern("long")), length_tag(200, pmt.from_long(-5)),
                length_tag(300, pmt.from_long(5000)), length_tag(600, pmt.from_long(400))]
        sender = self.station((samples, tags))
        self.assertEqual(sender.durations_s(2), [0, 0.001])
        numpy.testing.assert_allclose(listener.wait_for_bursts(1)[0], samples[600:999], atol=1e-3)
        self.assertEqual(sender.counter("bad_length_tags"), 2)
        self.assertEqual(sender.counter("samples_outside_bursts"), 300)
        self.assertEqual(sender.counter("bursts_dropped"), 1)

    def test_stops_within_a_burst_and_restarts(self):
        listener = self.station()
        sender = self.station(tagged(tone(4_000_000)))
        wait_until(lambda: abs(listener.heard()[-1]) > 0.1, "the burst")
        sender.stop()
        self.assertLess(len(listener.wait_for_bursts(1)[0]), 4_000_000)
        sender.source.set_data(*tagged(tone(500)))
        sender.flowgraph.start()
        self.assertEqual(len(listener.wait_for_bursts(2)[1]), 500)
        self.assertEqual(sender.radio.failure(), "")

    def test_clients_that_stall_or_talk_nonsense_disturb_nobody(self):
        listener = self.station()
        header = b"H70air\x01"
        for datagram in (b"nonsense", header + b"\x04" + bytes(8), header + b"\x08" + bytes(8)):
            client = socket.socket(socket.AF_UNIX, socket.SOCK_SEQPACKET)
            self.addCleanup(client.close)
            client.connect(str(self.air.socket))
            client.send(datagram)
        self.station(tagged(tone(200_000)))
        self.assertEqual(len(listener.wait_for_bursts(1)[0]), 200_000)
        self.assertEqual(listener.breaks(), [0])
        self.assertEqual(self.air.stop(signal.SIGINT), 0)
        self.assertIn("2 stations refused", self.air.stderr())

    def test_the_flowgraph_ends_with_the_channel(self):
        listener = self.station()
        self.air.stop(signal.SIGKILL)
        listener.flowgraph.wait()
        self.assertIn("has gone", listener.radio.failure())

    def test_refuses_bad_parameters(self):
        with self.assertRaisesRegex(ValueError, "sample_rate.*400000"):
            hamnet70.air_transceiver(str(self.air.socket), sample_rate=200e3)
        with self.assertRaisesRegex(ValueError, "position"):
            hamnet70.air_transceiver(str(self.air.socket), position=5000)
        with self.assertRaisesRegex(ValueError, "socket"):
            hamnet70.air_transceiver("")

    def test_a_socket_is_taken_over_only_from_a_dead_channel(self):
        second = run(PROGRAM, "air", self.air.socket)
        self.assertEqual(second.returncode, 1)
        self.assertIn("in use", second.stderr)
        self.assertIn("not a socket", run(PROGRAM, "air", self.recording).stderr)
        self.air.stop(signal.SIGKILL)
        self.assertEqual(self.start_air().stop(), 0)
        self.assertFalse(self.air.socket.exists())

    def test_a_full_disk_ends_only_the_recording_and_shows_in_the_status(self):
        air = self.start_air("--record", "/dev/full", name="other.sock").wait_for("No space left")
        air.control("--loss", 10)
        self.assertEqual(air.stop(), 1)


if __name__ == "__main__":
    unittest.main()
