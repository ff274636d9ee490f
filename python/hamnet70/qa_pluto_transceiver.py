# SPDX-License-Identifier: GPL-3.0-or-later
"""pluto_transceiver through libiio, against a model of the Pluto's iiod."""

import unittest

from gnuradio import hamnet70

from flowgraphs import tagged, tone
from harness import SystemTest
from real_radio_cases import RealRadioCases
from standin_radios import events, pluto_uri, restart_among_standins


class PlutoTransceiverTest(RealRadioCases, SystemTest):
    USUAL_RX_GAIN = 40
    LAST_EVENT = "oscillator off"

    def make(self, standin, **parameters):
        uri = pluto_uri(self, self.air, unity_tx_gain=1, **standin)
        return hamnet70.pluto_transceiver(args=uri, **{"tx_gain": 1, **parameters})

    def test_is_muted_between_bursts_but_never_within_one(self):
        rig = self.radio(tagged(tone(600), tone(60_000)), tx_gain=30)
        rig.durations_s(2)
        rig.stop()
        self.assertEqual([event.split(" frequency")[0] for event in events(self.log)], [
            "gain 0", "oscillator off", "oscillator on", "rx",
            *["gain 30", "tx", "gain 0", "off"] * 2, "oscillator off"])

    def test_one_that_only_listens_has_its_transmitter_off(self):
        self.radio().listen()
        self.assertEqual(events(self.log)[:2], ["gain 0", "oscillator off"])
        self.assertNotIn("oscillator on", events(self.log))

    def test_names_what_it_can_do_and_a_missing_device(self):
        with self.assertRaisesRegex(ValueError, "frequency must be between 325000000 and"):
            self.radio(frequency=145e6)
        with self.assertRaisesRegex(RuntimeError, "ip:127.0.0.1:1"):
            hamnet70.pluto_transceiver(435e6, args="ip:127.0.0.1:1", receive_only=True)


if __name__ == "__main__":
    restart_among_standins()
    unittest.main()
