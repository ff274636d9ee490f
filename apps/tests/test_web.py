# SPDX-License-Identifier: GPL-3.0-or-later
"""--web on each command: the server, its JSON and metrics, and the page in Chromium."""

import itertools
import json
import signal
import sys
import time
import unittest

import numpy
from gnuradio import hamnet70

import repeater
from flowgraphs import RadioRig, tagged
from harness import PROGRAM, SystemTest, run, wait_until
from web_pages import Browser, page_of

MARKUP = '<img src=x>"\\'
# An Empty Frame between two short addresses, with its CRC.
FRAME = "40005cac5cb6c79b"
FETCH = """
import sys, urllib.request
opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
print(opener.open(sys.argv[1]).read().decode())
"""


class WebTest(SystemTest):
    shared_browser = None

    def browser(self):
        if not WebTest.shared_browser:
            WebTest.shared_browser = Browser()
            unittest.addModuleCleanup(WebTest.shared_browser.close)
        self.addCleanup(WebTest.shared_browser.driver.get, "about:blank")
        return WebTest.shared_browser

    def check_page_is_sound(self, browser, width):
        self.assertEqual(browser.errors(), [])
        self.assertEqual(browser.value("document.images.length"), 0)
        self.assertEqual(browser.value("document.documentElement.scrollWidth"), width)

    def start_dmr(self, *options, **settings):
        path = self.folder / "dmr.json"
        path.write_text(repeater.config(bind_ipv4="127.0.0.1", port_ipv4=0, disable_ipv6=True,
                                        **settings))
        return self.start(PROGRAM, "dmr", "--config", path, *options)


class Server(WebTest):
    def setUp(self):
        super().setUp()
        self.server = self.start_dmr("--web", 0)
        self.page = page_of(self.server)

    def test_it_listens_on_loopback_and_answers_only_to_its_own_name(self):
        host, port = self.page.address
        self.assertEqual(host, "127.0.0.1")
        for name, code in {f"127.0.0.1:{port}": 200, "LocalHost:8080": 200, "[::1]": 200,
                           "192.0.2.7:18070": 200, "[2001:db8::7]:80": 200,
                           "radio.example": 403, f"localhost.example:{port}": 403, "": 403,
                           "127.0.0.1.example": 403, "localhost:80@radio.example": 403}.items():
            self.assertEqual(self.page.code_for(f"GET / HTTP/1.1\r\nHost: {name}\r\n\r\n"), code,
                             name)

    def test_bad_requests_are_refused_with_the_fitting_code(self):
        host = "HTTP/1.1\r\nHost: localhost\r\n"
        for request, code in {"GET / HTTP/1.0\r\n\r\n": 400, "\x00\xff nonsense\r\n\r\n": 400,
                              f"POST / {host}\r\n": 405, f"DELETE /metrics {host}\r\n": 405,
                              f"GET / {host}Content-Length: 2\r\n\r\nab": 413,
                              f"GET / {host}Cookie: {'a' * 20_000}\r\n\r\n": 431,
                              f"GET /../dmr.json {host}\r\n": 404, f"HEAD /live {host}\r\n": 200,
                              f"GET /live?select=%&mode=%ff%f {host}\r\n": 200}.items():
            self.assertEqual(self.page.code_for(request), code, request[:40])

    def test_idle_connections_and_stalled_pages_lock_nobody_out(self):
        live = "GET /live HTTP/1.1\r\nHost: localhost\r\n\r\n"
        pages = [self.enterContext(self.page.send(live)) for _ in range(24)]
        for page in pages:
            self.assertEqual(page.recv(12), b"HTTP/1.1 200")
        idle = [self.enterContext(self.page.send("")) for _ in range(60)]
        self.assertEqual(self.page.code_for(live), 503)
        self.assertEqual(self.page.status()["role"], "dmr")
        self.assertEqual(idle[0].recv(1), b"")
        pages[0].close()
        wait_until(lambda: self.page.code_for(live) == 200, "room for a page")
        self.assertEqual(self.server.stop(), 0)

    def test_a_wrong_or_taken_address_stops_the_start(self):
        for address, status, text in (("70000", 2, "[ADDRESS:]PORT"), ("::1:80", 2, "[::1]:8070"),
                                      ("fd:0", 1, "not a TCP socket"),
                                      (self.page.address[1], 1, "already in use")):
            server = self.start_dmr("--web", address)
            self.assertEqual(server.wait(), status)
            self.assertIn(text, server.stderr())


class Dmr(WebTest):
    def test_repeaters_calls_and_last_heard(self):
        server = self.start_dmr(web="127.0.0.1:0").wait_for("listening")
        page = page_of(server)
        port = int(server.stderr().split("listening")[1].split()[1].rpartition(":")[2])
        talker, other = (repeater.Repeater("127.0.0.1", port, number) for number in (1, 2))
        for each, callsign in (talker, b"N0CALL"), (other, b'<b>"\\\n\xff'):
            self.addCleanup(each.socket.close)
            each.log_in(callsign)
        *frames, terminator = repeater.call(1, 4, src=101, dst=9)
        for frame in frames:
            talker.socket.send(frame)
        call, = page.wait_for_status(lambda status: status["calls"])["calls"]
        self.assertEqual([call[key] for key in ("callsign", "src_id", "dst_id", "targets")],
                         ["N0CALL", 101, 9, 1])
        talker.socket.send(terminator)
        status = page.wait_for_status(
            lambda status: status["last_heard"] and status["counters"]["frames_in"] == 4)
        self.assertEqual((status["calls"], len(status["last_heard"])), ([], 1))
        metrics = page.metrics(self)
        self.assertEqual(
            metrics['hamnet70_dmr_repeater_calls_total{peer="N0CALL",repeater_id="1"}'], 1)
        self.assertIn(
            r'hamnet70_dmr_repeater_calls_total{peer="<B>\"\\\\x0a\\xff",repeater_id="2"}', metrics)

        browser = self.browser()
        browser.open(page.url, width=360)
        browser.wait_for("#repeaters", '<B>"\\')
        browser.wait_for("#last-heard", "talkgroup 9")
        self.check_page_is_sound(browser, 360)
        self.assertEqual(server.stop(), 0)
        wait_until(lambda: not browser.value("offline.hidden"), "the page to say that it is old")

    def test_links_with_their_state_and_calls(self):
        master = self.start_dmr().wait_for("listening")
        port = int(master.stderr().split("listening")[1].split()[1].rpartition(":")[2])
        page = page_of(self.start_dmr("--web", 0, sections=repeater.outbound(port, name=MARKUP)))
        page.wait_for_status(lambda status: [link for link in status["links"]
                                             if link["state"] == "connected"])
        talker = repeater.Repeater("127.0.0.1", port, 1).log_in()
        self.addCleanup(talker.socket.close)
        talker.talk(3)
        status = page.wait_for_status(
            lambda status: status["links"][0]["counters"].get("frames_in") == 3)
        self.assertEqual([call["link"] for call in status["last_heard"]], [MARKUP])
        self.assertEqual([value for name, value in page.metrics(self).items()
                          if name.startswith("hamnet70_dmr_link_up")], [1])

        browser = self.browser()
        browser.open(page.url, width=360)
        browser.wait_for("#dmr-links", MARKUP)
        master.stop()
        browser.wait_for("#dmr-links", "the master has closed")
        self.check_page_is_sound(browser, 360)


class Mesh(WebTest):
    def test_stations_routes_and_only_the_channels_messages(self):
        air = self.start_air("--esn0", 20, "--cfo", -9000)
        keys = [run(PROGRAM, "mesh", "keygen", self.folder / name).stdout.strip() for name in "ab"]
        node = PROGRAM, "mesh", "node", "--radio", air.radio(), "--turnaround", 0.1, "--no-beacon"
        page = page_of(self.start(*node, "--key-file", self.folder / "a", "--call", "N0CALL",
                                  "--web", 0).wait_for("is on the mesh"))
        run(*node, "--key-file", self.folder / "b", "--call", "N1CALL", "--exit-when-sent",
            input=f"@{keys[0]} private\n{MARKUP}\n", check=True)
        status = page.wait_for_status(lambda status: status["messages"])
        self.assertEqual([message["text"] for message in status["messages"]], [MARKUP])
        self.assertEqual([(each["call"], each["key"]) for each in status["stations"]],
                         [("N1CALL", keys[1])])
        self.assertEqual(status["routes"], [{"to": keys[1], "via": [], "flood_hops": 0}])
        self.assertAlmostEqual(
            page.metrics(self)['hamnet70_heard_esn0_decibels{peer="N1CALL"}'], 20, delta=2)

        browser = self.browser()
        browser.open(page.url, width=360)
        browser.wait_for("#messages", MARKUP)
        browser.wait_for("#warnings", "N1CALL is off frequency by -20.")
        browser.wait_for("#routes", "N1CALL\tdirect")
        browser.wait_for("#stations", "pinned")

        run(PROGRAM, "mesh", "keygen", self.folder / "rival")
        run(*node, "--key-file", self.folder / "rival", "--call", "N1CALL", "--exit-when-sent",
            input="it is me\n", check=True)
        browser.wait_for("#warnings", "claims to be N1CALL")
        browser.wait_for("#messages", "N1CALL (rival key)")
        browser.wait_for("#messages", "public")
        browser.wait_for("#routes", "N1CALL (rival key")
        self.check_page_is_sound(browser, 360)


class Monitor(WebTest):
    def test_a_tab_tells_of_a_stall_of_another_command_and_of_a_crowd(self):
        air, browser = self.start_air(), self.browser()
        monitor = self.start(PROGRAM, "monitor", "--radio", air.radio(), "--web", 0)
        page = page_of(monitor)
        browser.open(page.url + "#aim", width=360)
        browser.wait_for("#aim-note", "No signal")
        monitor.send_signal(signal.SIGSTOP)
        browser.wait_for("#aim-note", "does not answer")
        monitor.stop(signal.SIGKILL)

        self.start_dmr("--web", page.address[1]).wait_for("listening")
        browser.wait_for("#role", "DMR server")
        browser.value("location.hash = '#overview/N0'")
        wait_until(lambda: browser.value("document.getElementById('find').value") == "N0",
                   "the search")
        browser.driver.get("about:blank")

        def take_a_place():
            viewer = self.enterContext(page.send("GET /live HTTP/1.1\r\nHost: localhost\r\n\r\n"))
            return viewer.recv(12) == b"HTTP/1.1 200"
        for _ in range(24):
            wait_until(take_a_place, "a place")
        browser.open(page.url)
        browser.wait_for("#offline", "Too many")

    def test_it_names_what_is_wrong_and_shows_the_spectrum(self):
        air = self.start_air("--esn0", 25, "--cfo", 8700)
        path = self.folder / "frame.cf32"
        run(PROGRAM, "encode", path, input=json.dumps({"frame": FRAME, "modcod": "qpsk"}),
            check=True)
        signal_and_pause = [2 * numpy.fromfile(path, numpy.complex64), numpy.zeros(8000)]
        burst = numpy.concatenate(signal_and_pause)
        burst += 0.1 * numpy.exp(2j * numpy.pi * (125e3 - 8700) / 400e3 * numpy.arange(len(burst)))
        RadioRig(self, hamnet70.air_transceiver(str(air.socket)), tagged(burst), repeat=True)
        page = page_of(self.start(PROGRAM, "monitor", "--radio", air.radio(), "--web", 0,
                                  "--frequency", "435M", "--ppm", 5))

        status = page.wait_for_status(
            lambda status: status["heard"] and status["heard"][0]["frames"] > 30)
        self.assertAlmostEqual(status["heard"][0]["esn0_db"], 31, delta=3)
        self.assertRegex(status["warnings"][0], r"overdriven: \S+ arrives at -2 dBFS")
        # 8.7 kHz is 20 ppm. The signal seems high, so the crystal runs slower than was thought.
        self.assertRegex(status["warnings"][1], r"by \+(19\.9|20\.[01]) ppm .* --ppm -1(4\.9|5\.)")
        self.assertEqual(page.metrics(self)["hamnet70_problems"], len(status["warnings"]))

        spectrum = next(update["spectrum"] for update, _ in page.updates("mode=spectrum")
                        if update["spectrum"] and max(update["spectrum"]) > -26)
        self.assertEqual(numpy.argmax(spectrum), 256 + 512 * 125 // 400)
        self.assertAlmostEqual(max(spectrum), -20, delta=3)


class Station(WebTest):
    def test_the_config_key_serves_all_that_status_has(self):
        config = self.folder / "station.toml"
        config.write_text('web = "10.70.0.1:8070"\n')
        station = self.start_station("digipeater", "N0DIGI", self.start_air().radio(),
                                     "--config", config).wait_for("is running")
        served = json.loads(wait_until(lambda: station.namespace.run(
            sys.executable, "-c", FETCH, page_of(station).url + "status.json").stdout, "the page"))
        printed = json.loads(station.namespace.run(PROGRAM, "status", "--json").stdout)
        self.assertLessEqual(printed.keys(), served.keys())
        self.assertLessEqual(printed["counters"].keys(), served["counters"].keys())
        self.assertEqual(served["call"], "N0DIGI")

        config.write_text("web = 80700\n")
        refused = run(PROGRAM, "station", "--config", config, "--role=client", "--call=N0CALL")
        self.assertEqual(refused.returncode, 2)
        self.assertIn("station.toml:1: web", refused.stderr)

    def test_the_demos_pages(self):
        self.namespace()  # skips the test where there can be none
        demo = self.start(PROGRAM, "demo", "--web", 0, "--esn0", 18,
                          env={"TMPDIR": str(self.folder)})
        page = page_of(demo, "The digipeater's page:")
        self.assertEqual(page_of(demo, "The client's page:").status()["call"], "N0CALL")
        page.wait_for_status(lambda status: status["airtime"]["share"] > 0.2)
        metrics = page.metrics(self)
        self.assertEqual(metrics['hamnet70_peer_connected{peer="N0CALL"}'], 1)
        self.assertAlmostEqual(
            metrics['hamnet70_peer_esn0_decibels{peer="N0CALL",direction="rx"}'], 18, delta=2)

        # Each update must wait for its share of 8 kbit/s, with 104 bytes of TCP and IP.
        started = time.monotonic()
        *sizes, _ = [size for _, size in itertools.islice(page.updates(), 4)]
        self.assertLess(8 * sum(size + 104 for size in sizes[1:]) /
                        (time.monotonic() - started - 1), 8000)

        with self.subTest("in a browser"):
            self.check_station_page(self.browser(), page.url)
        self.assertEqual(demo.stop(signal.SIGINT), 0)

    def check_station_page(self, browser, url):
        browser.open(url + "#spectrum", scheme="dark")
        browser.wait_for("#peers", "N0CALL\tconnected")
        browser.wait_for("#events", "connected to N0CALL")
        browser.wait_for("#airtime", "N0CALL → N0DIGI")
        browser.wait_for("#frames", "TCP")
        wait_until(lambda: browser.value("document.querySelectorAll('.graph canvas').length") >= 3
                   and browser.text("#modcod") not in ("", "no frames"), "graphs and symbols")
        self.check_page_is_sound(browser, 1280)
        self.assertLess(browser.value(
            "performance.getEntries().reduce((sum, each) => sum + (each.transferSize ?? 0), 0)"),
            80_000)

        browser.open(url + "#aim", width=360, height=640)
        browser.wait_for("#aim-note", "It hears us")
        self.assertAlmostEqual(float(browser.text("#aim-esn0")), 18, delta=3)
        self.check_page_is_sound(browser, 360)


if __name__ == "__main__":
    unittest.main()
