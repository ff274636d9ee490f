# SPDX-License-Identifier: GPL-3.0-or-later
"""`scan` lists a recording's channels, and `decode` finds a symbol rate or names the option."""

import json
import re
import unittest
import xml.etree.ElementTree as ElementTree

import numpy as np
from recording_files import (CONNECTIONLESS, CONVERSATION, RATE, RecordingTest, auxi, frame,
                             modulate, noise, pack, run, shift, split_opening, swapped, wav)

WIDE = 2_400_000


def station(offset, symbol_rate, esn0_db=20, calls=("N0CALL",), modcod="qpsk-3/8", count=4,
            rate=WIDE, size=60, gap=700):
    """At the level that has this Es/N0 in band()'s noise. The gap is in symbols."""
    rng = np.random.default_rng(int(symbol_rate))
    packets = [(frame(CONNECTIONLESS, rng.bytes(size), calls[i % len(calls)]), modcod)
               for i in range(count)]
    x = modulate(packets, rate, f"--symbol-rate={symbol_rate}", f"--gap={gap / symbol_rate}")
    return shift(x, offset, rate) * np.sqrt(symbol_rate / 100e3 * 10 ** ((esn0_db - 30) / 10))


def band(*signals, rate=WIDE):
    x = noise(max(signal.size for signal in signals) + 5000, 30, rate)
    for signal in signals:
        x[5000:5000 + signal.size] += signal
    return x


THREE = band(station(-700e3, 56e3, calls=("N1CALL", "N2CALL", "N2CALL", "N2CALL")),
             station(100e3, 100e3, 30, modcod="16qam"), station(650e3, 400e3, 12, modcod="qpsk"))


class Scan(RecordingTest):
    def scan(self, path, *options, **more):
        result = run("scan", path, "--json", *options, **more)
        _, self.notes = split_opening(result.stderr)
        self.assertEqual(result.returncode, 0, self.notes)
        return [json.loads(line) for line in result.stdout.splitlines()]

    def assert_lists(self, x, channels, *options, piped=False):
        """Each channel is its offset, symbol rate and frames."""
        source = "-" if piped else self.write("a.cf32", pack(x))
        rows = self.scan(source, f"--rate={WIDE}", *options, stdin=pack(x) if piped else b"")
        self.assertEqual(len(rows), len(channels), rows)
        for row, (offset, symbol_rate, frames) in zip(rows, channels):
            self.assertAlmostEqual(row["offset_hz"], offset, delta=0.01 * symbol_rate)
            self.assertAlmostEqual(row["symbol_rate"], symbol_rate, delta=5e-4 * symbol_rate)
            self.assertEqual(row["frames"], frames)
        return rows

    def test_three_rates_from_a_file_a_pipe_and_with_i_and_q_swapped(self):
        channels = (-700e3, 56e3, 4), (100e3, 100e3, 4), (650e3, 400e3, 4)
        for x, piped in (THREE, False), (THREE, True), (swapped(THREE), False):
            rows = self.assert_lists(x, channels, piped=piped)
            self.assertEqual(rows[0]["calls"], ["N2CALL", "N1CALL"])
            self.assertAlmostEqual(rows[2]["esn0_db"], 12, delta=1)
        self.assertIn("swapped", self.notes)
        self.assert_lists(THREE, channels[:1], "--symbol-rate=56k")

    def test_the_slowest_the_fastest_and_an_odd_rate_at_0_db(self):
        for offset, symbol_rate in (-1.1e6, 10e3), (431e3, 1e6), (77e3, 137.3e3):
            with self.subTest(symbol_rate):
                self.assert_lists(band(station(offset, symbol_rate, 0)), [(offset, symbol_rate, 4)])

    def test_a_weak_station_right_beside_a_strong_one(self):
        self.assert_lists(band(station(0, 100e3, 35), station(130e3, 100e3, 3)),
                          [(0, 100e3, 4), (130e3, 100e3, 4)])

    def test_a_narrow_station_at_the_edge_of_a_busy_wide_one(self):
        wide = station(0, 500e3, count=30, modcod="qpsk", size=700)
        self.assert_lists(band(wide, station(330e3, 25e3, count=2)),
                          [(0, 500e3, 30), (330e3, 25e3, 2)])

    def test_short_frames_give_the_exact_rate(self):
        stations = (-900e3, 25e3), (-500e3, 75e3), (0, 125e3), (600e3, 61.17e3)
        x = band(*(station(*one, 28, modcod="16qam", size=20, gap=77.3) for one in stations))
        rows = self.assert_lists(x, [(*one, 4) for one in stations])
        self.assertEqual([row["symbol_rate"] for row in rows], [rate for _, rate in stations])

    def test_other_signals_and_a_radios_image_are_no_channels(self):
        ours = band(station(420e3, 100e3, 40))
        t = np.arange(ours.size) / WIDE
        fm = 0.3 * np.exp(1j * (2 * np.pi * -700e3 * t + 3 * np.sin(2 * np.pi * 1000 * t)))
        qpsk = 0.1 * np.repeat(1j ** np.random.default_rng(1).integers(4, size=t.size), 24)[:t.size]
        self.assert_lists(ours + 0.05 * ours.conj() + fm + shift(qpsk, 900e3, WIDE) + 0.1,
                          [(420e3, 100e3, 4)])

    def test_says_when_there_is_nothing_or_nothing_decodes(self):
        for x in noise(100_000), np.zeros(100_000), np.full(100_000, np.nan), np.zeros(1):
            self.assert_lists(x, [])
            self.assertIn("no channel", self.notes)
        self.assert_lists(band(station(-300e3, 200e3, 12, modcod="256qam-7/8", size=900)), [])
        self.assertRegex(self.notes, "-300 kHz.* 200 ksym/s.* none a good CRC")

    def test_the_table_and_the_picture_give_frequencies_where_the_centre_is_known(self):
        content = wav(pack(THREE / 2, "<i2"), rate=WIDE, before=auxi(434_000_000))
        path = self.write("<a>.wav", content)
        table = run("scan", path, "--plot", self.folder / "band.svg", check=True).stdout.decode()
        self.assertRegex(table, r"433\.3 MHz +-700 kHz +56 ksym/s +4 .* N2CALL N1CALL")
        page = ElementTree.parse(self.folder / "band.svg")
        texts = [item.text for item in page.findall(".//{*}text")]
        self.assertLessEqual({"<a>.wav", "434.65 MHz, 400 ksym/s, 4 frames: N0CALL"}, set(texts))
        self.assert_refused(["scan", path, "--plot", self.folder / "a.png"], 2, "a.png", "SVG")
        self.assert_refused(["scan", path, "--plot", path], 2, "--plot")
        self.assert_refused(["scan", path, "--symbol-rate=2M"], 2, "--symbol-rate")


class Decode(RecordingTest):
    def test_symbol_rate_auto_from_a_file_and_a_pipe(self):
        for symbol_rate, offset in (56e3, 0), (12.5e3, 90e3), (183e3, -20e3):
            x = shift(modulate(CONVERSATION, RATE, f"--symbol-rate={symbol_rate}"), offset)
            samples = pack(x + noise(x.size, 25))
            options = "--rate=400k", "--symbol-rate=auto"
            self.assert_decodes("-", *options, stdin=samples)
            self.assert_decodes(self.write("a.cf32", samples), *options)
            self.assertIn(f"with {symbol_rate / 1e3:g} ksym/s", self.notes)

    def test_without_it_the_advice_names_options_that_work(self):
        x = modulate(CONVERSATION, RATE, "--symbol-rate=56k")
        path = self.write("a.cf32", pack(x + noise(x.size)))
        self.assert_decodes(path, "--rate=400k", frames=[])
        self.assertNotIn("right width", self.notes)
        options = re.search(r"try (--offset=\S+ --symbol-rate=56000)", self.notes)[1]
        self.assert_decodes(path, "--rate=400k", *options.split())

    def test_offset_auto_mentions_the_other_channels(self):
        path = self.write("a.cf32", pack(THREE))
        self.assertEqual(len(self.decode(path, f"--rate={WIDE}", "--offset=auto")), 4)
        self.assertEqual(re.findall(r"another channel .*: (.*)", self.notes),
                         ["--offset=-700000 --symbol-rate=56000",
                          "--offset=650000 --symbol-rate=400000"])


if __name__ == "__main__":
    unittest.main()
