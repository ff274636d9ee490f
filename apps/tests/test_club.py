# SPDX-License-Identifier: GPL-3.0-or-later
"""A club's network: routing daemons across two digipeaters, a member who moves, and keys."""

import json
import os
import pathlib
import shutil
import sys
import unittest

from harness import PROGRAM, SystemTest, run, wait_until

BIRD = """
router id {id};
protocol device {{ scan time 1; }}
protocol direct {{ ipv4; ipv6; interface "lo"; }}
protocol kernel {{ ipv4 {{ export where source != RTS_DEVICE; }}; }}
protocol kernel {{ ipv6 {{ export where source != RTS_DEVICE; }}; }}
protocol ospf v2 {{ ipv4 {{ export all; }}; area 0 {{ {interfaces} }}; }}
protocol ospf v3 {{ ipv6 {{ export all; }}; area 0 {{ {interfaces} }}; }}
"""
OSPF_INTERFACES = 'interface "hn0", "wire" { type ptp; hello 1; dead 20; retransmit 2; };'

ECHO_SERVER = """
import socket
with socket.create_server(("", 7070)) as server:
    print("listening", flush=True)
    peer = server.accept()[0]
    while data := peer.recv(100):
        peer.sendall(data)
"""
TYPIST = """
import itertools, socket, sys, time
with socket.create_connection((sys.argv[1], 7070)) as session:
    for count in itertools.count():
        session.sendall(b"k")
        assert session.recv(1) == b"k"
        print(count, flush=True)
        time.sleep(0.2)
"""
CALLER = """
import socket, struct, sys, time
call = socket.socket(type=socket.SOCK_DGRAM)
call.setsockopt(socket.IPPROTO_IP, socket.IP_TOS, 46 << 2)
call.connect(("10.70.0.1", 5004))
for n in range(60_000):
    call.send(struct.pack("!HHII", 0x806F, n, 960 * n, 7) + bytes(40))
    time.sleep(0.02)
"""
CALLED = """
import socket, struct
with socket.socket(type=socket.SOCK_DGRAM) as call:
    call.bind(("", 5004))
    print("listening", flush=True)
    while True:
        packet, caller = call.recvfrom(100)
        print(caller[0], struct.unpack_from("!HH", packet)[1], flush=True)
"""


def daemon(name):
    return shutil.which(name) or shutil.which(name, path="/usr/sbin")


def status_of(station):
    return json.loads(station.namespace.run(PROGRAM, "status", "--json", check=True).stdout)


class Club(SystemTest):
    def station(self, role, call, config, namespace=None):
        path = self.folder / f"{call}.toml"
        path.write_text(config)
        return self.start_station(role, call, self.air.radio(), "--config", path,
                                  namespace=namespace)

    def wired_hills(self):
        """Two routers with a cable between them."""
        hills = self.namespace(), self.namespace()
        hills[0].run("ip", "link", "add", "wire", "type", "veth", "peer", "name", "wire", "netns",
                     hills[1].pid, check=True)
        for number, hill in enumerate(hills, 1):
            hill.run("sh", "-ec", f"""
                echo 1 >/proc/sys/net/ipv4/ip_forward
                echo 1 >/proc/sys/net/ipv6/conf/all/forwarding
                echo 0 >/proc/sys/net/ipv6/conf/wire/accept_dad
                ip address add 192.0.2.{number}/24 dev wire
                ip link set wire up""", check=True)
        return hills

    @unittest.skipUnless(daemon("bird"), "needs bird2")
    def test_ospf_joins_the_networks_of_two_digipeaters_routers(self):
        self.air = self.start_air()
        hills, homes = self.wired_hills(), (self.namespace(), self.namespace())
        for n, (hill, home) in enumerate(zip(hills, homes)):
            self.station("digipeater", f"N{n}DIGI", f"""
                digipeater.ipv4 = "10.7{n}.0.1/24"
                digipeater.ipv6 = "fd7{n}::1/64"
                digipeater.clients.N{n}CALL.router = true""", hill)
            self.station("client", f"N{n}CALL", f'client.digipeater = "N{n}DIGI"', home)
            for address in f"198.51.100.{n + 1}/32", f"2001:db8::{n + 1}/128":
                home.run("ip", "address", "add", address, "dev", "lo", check=True)
        for n, site in enumerate((*hills, *homes), 1):
            config = self.folder / f"bird{n}.conf"
            config.write_text(BIRD.format(id=n, interfaces=OSPF_INTERFACES))
            self.start(daemon("bird"), "-f", "-c", config, "-s", config.with_suffix(".ctl"),
                       namespace=site)
        homes[0].wait_for_ping("198.51.100.2", "-I", "198.51.100.1")
        homes[0].wait_for_ping("2001:db8::2", "-I", "2001:db8::1")

    @unittest.skipUnless(daemon("babeld"), "needs babeld")
    def test_with_babel_a_members_session_outlives_its_digipeater(self):
        self.air = self.start_air()
        hills = self.wired_hills()
        hills[0].run("ip", "address", "add", "198.51.100.1/32", "dev", "lo", check=True)
        self.start(sys.executable, "-c", ECHO_SERVER, namespace=hills[0]).wait_for("listening")
        key = run(PROGRAM, "keygen", self.folder / "member.key", check=True).stdout.strip()

        def babel(site, *interfaces):
            name = self.folder / f"babel{site.pid}"
            self.start(daemon("babeld"), "-I", "", "-S", name, "-c", "/dev/null", "-h1", "-H1",
                       "-C", "redistribute ip 10.70.0.0/24 eq 32", *interfaces, namespace=site)

        def digipeater(n):
            return self.station("digipeater", f"N{n}DIGI", f"""
                [digipeater]
                ipv4 = "10.70.0.{n + 1}/24"
                routes = ["198.51.100.0/24"]
                clients.N0CALL = {{ ipv4 = "10.70.0.10", key = "{key}", router = true }}""",
                                hills[n])

        first = digipeater(0)
        member = self.station("client", "N0CALL",
                              'tun.accept_routes = true\nclient.key_file = "member.key"')
        member.namespace.wait_for_ping("198.51.100.1")
        second = digipeater(1)
        for hill in hills:
            babel(hill, "wire", "hn0")
        typist = self.start(sys.executable, "-c", TYPIST, "198.51.100.1",
                            namespace=member.namespace).wait_for("3\n")
        first.popen.kill()
        second.wait_for("connected to N0CALL")
        echoes = len(typist.stdout())
        wait_until(lambda: len(typist.stdout()) > echoes + 6, "echoes through the second")
        self.assertTrue(status_of(second)["peers"][0]["authenticated"])

        member.namespace.run("ip", "address", "add", "203.0.113.1/32", "dev", "lo", check=True)
        babel(member.namespace, "hn0")
        hills[0].wait_for_ping("203.0.113.1", "-I", "198.51.100.1")
        self.assertIn("Destination Host Unreachable",
                      member.namespace.run("ping", "-c1", "-W20", "10.70.0.99").stdout)

    def test_two_calls_share_bursts_and_listeners_still_name_the_callers(self):
        recording, capture = self.folder / "air.cf32", self.folder / "link.pcapng"
        self.air = self.start_air("--record", recording)
        key = run(PROGRAM, "keygen", self.folder / "member.key", check=True).stdout.strip()
        hill = self.station("digipeater", "N0DIGI", f"digipeater.clients.N0CALL.key = '{key}'")
        called = self.start(sys.executable, "-c", CALLED, namespace=hill.namespace)
        called.wait_for("listening")
        for call, config in ("N0CALL", "client.key_file = 'member.key'"), ("N1CALL", ""):
            home = self.station("client", call, config).namespace
            home.wait_for_ping("10.70.0.1")
            self.start(sys.executable, "-c", CALLER, namespace=home)
        called.wait_for("10.70.0.2 150\n").wait_for("10.70.0.3 150\n")
        self.air.stop()

        decoded = run(PROGRAM, "decode", recording, "--rate", "400k", "--json", "--pcap", capture)
        frames = [json.loads(line) for line in decoded.stdout.splitlines()]
        # Bits 3 and 2 of the first byte are 0 for a source of 16 bits.
        short = [frame for frame in frames if int(frame["frame"][:2], 16) & 0x0C == 0]
        self.assertEqual({frame["src"] for frame in short}, {"N0CALL", "N1CALL"})
        if shutil.which("tshark"):
            script = pathlib.Path(os.environ["HAMNET70_SOURCE"], "apps/wireshark/hamnet70.lua")
            shown = run("tshark", "-r", capture, "-X", f"lua_script:{script}", "-Tfields", "-e",
                        "hamnet70.src", "-e", "_ws.lua.error", "-Y",
                        "hamnet70.src_length == 0 && hamnet70.chunk.voice")
            self.assertEqual(set(shown.stdout.split()), {"N0CALL", "N1CALL"}, shown.stderr)


class Keys(SystemTest):
    def check(self, role, text):
        path = self.folder / "station.toml"
        path.write_text(text)
        return run(PROGRAM, "station", "--check", "--role", role, "--call", "N0CALL", "--radio",
                   "air:x", "--config", path)

    def test_a_key_is_private_never_replaced_and_survives_an_editor(self):
        path = self.folder / "key"
        public = run(PROGRAM, "keygen", path, check=True).stdout
        self.assertEqual(path.stat().st_mode & 0o777, 0o600)
        self.assertEqual(run(PROGRAM, "keygen", path).returncode, 1)
        path.write_bytes(path.read_text().replace("\n", " \r\n").encode("utf-16"))
        self.assertEqual(run(PROGRAM, "keygen", "--show", path).stdout, public)

        # RFC 7748, section 6.1.
        path.write_text("hamnet70-station-key 1\n"
                        "77076D0A7318A57D3C16C17251B26645DF4C2F87EBC0992AB177FBA51DB92C2A")
        self.assertEqual(run(PROGRAM, "keygen", "--show", path).stdout,
                         "8520f0098930a754748b7ddcb43ef75a0dbf3a0d26381af4eba4a98eaa9b4e6a\n")

    def test_mistakes_are_named(self):
        public = run(PROGRAM, "keygen", self.folder / "key", check=True).stdout.strip()
        (self.folder / "public").write_text(public)
        for role, text, expected in (
                ("client", "client.key_file = 'missing'", "client.key_file"),
                ("client", "client.key_file = 'public'", "not a key file"),
                ("client", f"client.digipeater_key = '{public}'", "needs client.key_file"),
                ("client", "client.key_file = 'key'\nlink.extensions = false", "link.extensions"),
                ("digipeater", f"digipeater.clients.N0A.key = '{public[2:]}'", "64 hex digits"),
                ("digipeater", f"digipeater.clients.N0A.key = '{'0' * 64}'", "64 hex digits"),
                ("digipeater", "digipeater.routes = ['0.0.0.0/0']", "default_route")):
            with self.subTest(text):
                result = self.check(role, text)
                self.assertEqual(result.returncode, 2)
                self.assertIn(expected, result.stderr)


if __name__ == "__main__":
    unittest.main()
