# SPDX-License-Identifier: GPL-3.0-or-later
"""A DMR server at a digipeater, with repeaters on both sides of the radio link."""

import sys

import repeater
from harness import DIGIPEATER_IPV4, PROGRAM, SystemTest


class DmrSite(SystemTest):
    def start_server(self, settings, namespace=None):
        path = self.folder / "dmr.json"
        path.write_text(repeater.config(**settings))
        server = self.start(PROGRAM, "dmr", "--config", path, namespace=namespace)
        return server.wait_for("listening")

    def start_site(self):
        """A server at a digipeater, and a client station that is sending as fast as it can."""
        air = self.start_air("--esn0", 22, "--cfo", 3000)
        self.hill = self.start_station("digipeater", "N0DIGI", air.radio()).namespace
        self.home = self.start_station("client", "N0CALL", air.radio()).namespace
        self.home.wait_for_ping(DIGIPEATER_IPV4)
        self.start_server({}, self.hill)
        self.start("iperf3", "--server", "--forceflush", namespace=self.hill).wait_for("listening")
        self.bulk = self.start("iperf3", "--client", DIGIPEATER_IPV4, "--time", 600,
                               "--forceflush", namespace=self.home).wait_for("1.00-2.0")

    def relay_call(self, frames, number, talker, listener):
        """What a repeater in one namespace hears of a call from the other."""
        def start(action, namespace, repeater_id):
            return self.start(sys.executable, repeater.__file__, action, DIGIPEATER_IPV4,
                              repeater_id, frames, namespace=namespace).wait_for("logged in")
        hearing = start("listen", listener, 2 * number)
        self.assertEqual(start("talk", talker, 2 * number + 1).wait(), 0)
        self.assertEqual(hearing.wait(), 0)
        return hearing.json_lines()[0]
