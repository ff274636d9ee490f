# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs itself again in a network namespace of its own."""

import os
import pathlib
import re
import socket
import subprocess
import sys
import tempfile
import unittest
import unittest.mock

import pmt
from gnuradio import blocks, gr, hamnet70

from harness import namespace_or_skip_script, run, wait_until

INSIDE = "HAMNET70_IN_TEST_NAMESPACE"
SETUP = {"addresses": "10.70.0.2/24 fd70::2/64", "gateways": "10.70.0.1 fd70::1",
         "routes": "192.0.2.0/24", "dns": "10.70.0.53"}

WITHOUT_PRIVILEGES = f"""
import time, pmt
from gnuradio import blocks, gr, hamnet70
tun = hamnet70.tun(name="hn1", default_route=True)
flowgraph = gr.top_block()
flowgraph.msg_connect(tun, "out", blocks.message_debug(), "store")
flowgraph.start()
for message in pmt.to_pmt({SETUP}), pmt.to_pmt({SETUP}), pmt.PMT_T:
    tun.to_basic_block()._post(pmt.intern("interface"), message)
while not tun.counters()["dropped_malformed_pdu"]:
    time.sleep(0.01)
flowgraph.stop()
flowgraph.wait()
"""


def ip(*words):
    return run("ip", *words, env={"PATH": os.environ["PATH"] + ":/sbin"}).stdout


def configured():
    shown = ip("address", "show", "dev", "hn0") + ip("route")
    return all(text in shown for text in ("10.70.0.2/24", "fd70::2/64", "192.0.2.0/24"))


@unittest.skipUnless(INSIDE in os.environ, "only in the namespace that this script makes")
class TunTest(unittest.TestCase):
    def start(self, **arguments):
        self.tun = hamnet70.tun(name="hn0", **arguments)
        self.sink = blocks.message_debug()
        self.flowgraph = gr.top_block()
        self.flowgraph.msg_connect(self.tun, "out", self.sink, "store")
        self.addCleanup(self.remove)
        self.flowgraph.start()
        self.post("interface", pmt.to_pmt(SETUP))
        wait_until(configured, "addresses")
        self.udp = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self.addCleanup(self.udp.close)
        self.udp.bind(("", 7070))
        self.udp.settimeout(60)

    def stop(self):
        self.flowgraph.stop()
        self.flowgraph.wait()

    def remove(self):
        if self.tun:
            self.stop()
            self.flowgraph.disconnect_all()
            self.flowgraph = self.tun = None
        wait_until(lambda: "hn0" not in ip("link"), "the interface to go")

    def post(self, port, message):
        self.tun.to_basic_block()._post(pmt.intern(port), message)

    def check_echo(self):
        """Sends a datagram, and hands it back with its addresses swapped."""
        count = self.sink.num_messages()
        self.udp.sendto(b"hello", ("10.70.0.1", 7070))
        wait_until(lambda: self.sink.num_messages() > count, "a packet")
        packet = list(pmt.u8vector_elements(pmt.cdr(self.sink.get_message(count))))
        packet[12:20] = packet[16:20] + packet[12:16]
        self.post("in", pmt.cons(pmt.PMT_NIL, pmt.init_u8vector(len(packet), packet)))
        self.assertEqual(self.udp.recvfrom(100), (b"hello", ("10.70.0.1", 7070)))

    def test_packets_cross_and_the_default_route_is_left_alone(self):
        self.start()
        self.check_echo()
        self.assertNotIn("default", ip("route") + ip("-6", "route"))

    def test_new_addresses_replace_the_old(self):
        self.start(routes=["198.51.100.0/24"])
        self.post("interface", pmt.to_pmt({"addresses": "10.70.0.9/24"}))
        wait_until(lambda: "198.51.100.0/24" in ip("route") and "10.70.0.9" in ip("address"),
                   "the new address")
        self.assertNotRegex(ip("address") + ip("route"), "10.70.0.2/|fd70::2|192.0.2.0")

    def test_default_route_and_dns_are_taken_when_asked_and_given_back(self):
        with tempfile.TemporaryDirectory() as folder:
            log = pathlib.Path(folder, "log")
            stand_in = pathlib.Path(folder, "resolvectl")
            stand_in.write_text(f'#!/bin/sh\necho "$@" >> {log}\n')
            stand_in.chmod(0o755)
            with unittest.mock.patch.dict(os.environ, PATH=f"{folder}:{os.environ['PATH']}"):
                self.start(default_route=True, dns=True)
                wait_until(lambda: "default dev hn0" in ip("-6", "route"), "the route")
                self.assertIn("default dev hn0", ip("route"))
                wait_until(log.exists, "resolvectl")
                self.remove()
            self.assertEqual(log.read_text(), "dns hn0 10.70.0.53\nrevert hn0\n")

    def test_offered_routes_are_taken_only_when_asked(self):
        for accept in False, True:
            self.start(accept_routes=accept)
            self.post("interface", pmt.to_pmt(
                {**SETUP, "offered_routes": "44.0.0.0/9", "members": "10.70.0.7/32"}))
            wait_until(lambda: "10.70.0.7" in ip("route"), "the member's route")
            self.assertEqual("44.0.0.0/9" in ip("route"), accept)
            self.doCleanups()

    def test_the_hosts_routes_are_reported_as_they_change(self):
        self.start()
        self.post("interface", pmt.to_pmt({**SETUP, "wants_host_routes": True}))
        for route in ("198.51.100.0/24 nexthop via 10.70.0.3 nexthop via 10.70.0.4",
                      "blackhole 198.51.100.128/25", "blackhole 203.0.113.0/24",
                      "44.0.0.0/9 via inet6 fe80::2 dev hn0 table 44", "2001:db8::/32 via fd70::3"):
            ip("route", "add", *route.split())

        def reported():
            messages = map(self.sink.get_message, range(self.sink.num_messages()))
            tables = [bytes(pmt.u8vector_elements(pmt.cdr(message))).decode() for message in
                      messages if "host_routes" in pmt.to_python(pmt.car(message))]
            return tables and set(tables[-1].splitlines())
        wait_until(lambda: reported() == {
            "198.51.100.0/24 10.70.0.3", "198.51.100.0/24 10.70.0.4", "198.51.100.128/25 -",
            "44.0.0.0/9 fe80::2", "2001:db8::/32 fd70::3"}, "the routes")
        ip("route", "flush", "type", "blackhole")
        wait_until(lambda: len(reported()) == 4, "one to go")

    def test_an_mtu_too_small_for_ipv6_is_told_as_such(self):
        script = WITHOUT_PRIVILEGES.replace("default_route=True", "mtu=1000")
        result = run(sys.executable, "-c", script)
        self.assertEqual((result.stdout + result.stderr).count("too small for IPv6"), 1)

    def test_a_deleted_interface_is_made_again(self):
        self.start()
        ip("link", "delete", "hn0")
        wait_until(configured, "the new interface")
        self.check_echo()
        self.assertEqual(self.tun.counters()["interfaces_remade"], 1)

    def test_addresses_return_after_down_and_up(self):
        self.start()
        ip("link", "set", "hn0", "down")
        ip("link", "set", "hn0", "up")
        wait_until(configured, "addresses")

    def test_reading_stops_until_packets_are_acknowledged(self):
        self.start()
        self.post("interface", pmt.to_pmt({"taken": 0}))
        self.post("interface", pmt.PMT_T)
        wait_until(lambda: self.tun.counters()["dropped_malformed_pdu"], "both messages")
        for _ in range(100):
            self.udp.sendto(b"hello", ("10.70.0.1", 7070))
        counters = wait_until(lambda: (now := self.tun.counters())["pauses"] and now, "a pause")
        self.assertEqual(counters["packets_from_host"], 32 * counters["pauses"])

        def acknowledge():
            self.post("interface", pmt.to_pmt({"taken": self.sink.num_messages()}))
            return self.sink.num_messages() == 100
        wait_until(acknowledge, "the rest")

    def test_malformed_messages_are_counted_and_a_restart_is_survived(self):
        self.start()
        self.post("in", pmt.from_long(7))
        self.post("interface", pmt.to_pmt({"addresses": "10.70.0.300/24"}))
        self.post("in", pmt.cons(pmt.PMT_NIL, pmt.init_u8vector(3, [1, 2, 3])))
        expected = {"dropped_malformed_pdu": 2, "dropped_by_host": 1}
        wait_until(lambda: expected.items() <= self.tun.counters().items(), "counts")
        self.stop()
        self.flowgraph.start()
        self.check_echo()

    def test_bad_parameters_are_refused_by_name(self):
        for name, value in ("name", "a/b"), ("name", "x" * 16), ("mtu", 10), ("routes", ["x"]):
            with self.subTest(name), self.assertRaisesRegex(ValueError, name):
                hamnet70.tun(**{name: value})

    def test_a_name_in_use_is_explained(self):
        self.start()
        with self.assertRaisesRegex(RuntimeError, "in use"):
            hamnet70.tun(name="hn0")

    def test_without_privileges_it_names_each_command_that_is_still_needed(self):
        def advice():
            result = run("setpriv", "--bounding-set=-all", "--inh-caps=-all", sys.executable, "-c",
                         WITHOUT_PRIVILEGES)
            return re.findall(r"sudo ip ([^;']*)", result.stdout + result.stderr)

        self.assertEqual(advice(), ["tuntap add hn1 mode tun user $USER", "link set hn1 up"])
        ip(*"tuntap add hn1 mode tun user 0".split())
        self.addCleanup(ip, "link", "delete", "hn1")
        self.assertEqual(advice(), ["link set hn1 up"])
        ip(*"link set hn1 up".split())
        commands = advice()
        self.assertEqual(commands, [
            "address add 10.70.0.2/24 dev hn1", "address add fd70::2/64 dev hn1",
            "route add 192.0.2.0/24 dev hn1", "route add 0.0.0.0/0 dev hn1",
            "route add ::/0 dev hn1"])
        for command in commands:
            ip(*command.split())
        self.assertEqual(advice(), [])


def rerun_in_namespace():
    namespace = namespace_or_skip_script()
    status = subprocess.call([*namespace.prefix, sys.executable, *sys.argv],
                             env={**os.environ, INSIDE: "1"})
    namespace.close()
    sys.exit(status)


if __name__ == "__main__":
    if INSIDE not in os.environ:
        rerun_in_namespace()
    unittest.main()
