# SPDX-License-Identifier: GPL-3.0-or-later
import gzip
import os
import unittest

import numpy as np
import pmt
from gnuradio import blocks, gr, hamnet70
from harness import wait_until
from recording_files import (RecordingTest, auxi, convert, pack, sdriq, sigmf_meta, swapped, tar,
                             wav, zip_of)

SAMPLES = np.random.default_rng(1).uniform(-0.99, 0.99, 2 * 20_001).view(complex)


def play(source, *between):
    graph, sink = gr.top_block(), blocks.vector_sink_c()
    graph.connect(source, *between, sink)
    graph.run()
    return np.array(sink.data()), [
        (tag.offset, str(tag.key), pmt.to_python(tag.value)) for tag in sink.tags()
    ]


class RecordingSource(RecordingTest):
    def test_every_container_gives_the_samples_to_within_a_step(self):
        archive = {"a.sigmf-data": pack(SAMPLES, ">u2"), "a.sigmf-meta": sigmf_meta("cu16_be")}
        for name, content, bits in [
            ("400ksps.cf32", pack(SAMPLES) + b"abc", 24),
            ("400ksps.cs8", pack(SAMPLES, "i1"), 8),
            ("400ksps.cu8", pack(SAMPLES, "u1"), 8),
            ("a.wav", wav(pack(SAMPLES, "i3"), 24, size=0), 24),
            ("a.sdriq", sdriq(pack(SAMPLES, "<i4", 24), 24), 24),
            ("a.sigmf", tar(archive), 16),
            ("400ksps.c16.gz", gzip.compress(pack(SAMPLES, "<i2")), 16),
            ("a.zip", zip_of({"a.wav": wav(pack(SAMPLES, "<i2"))}), 16),
            ("a.flac", convert("sox -t wav - -t flac -", wav(pack(SAMPLES, "i3"), 24)), 24),
        ]:
            with self.subTest(name):
                source = hamnet70.recording_source(self.write(name, content))
                self.assertEqual(source.sample_rate(), 400e3)
                np.testing.assert_allclose(play(source)[0], SAMPLES, rtol=0, atol=2 ** (1 - bits))
                self.assertEqual(source.counters(), {"samples": SAMPLES.size, "read_errors": 0})

    def test_it_tells_its_origins_and_mends_the_sign_of_bytes(self):
        source = hamnet70.recording_source(self.write("0,4Msps.cu8", pack(SAMPLES / 4, "i1")))
        self.assertEqual(source.origins(),
                         "format from the samples, rate from the name, centre not known")
        np.testing.assert_allclose(play(source)[0], SAMPLES / 4, rtol=0, atol=2 ** -7)

    def test_tags_mark_the_start_and_each_retuning(self):
        self.write("a.sigmf-data", pack(SAMPLES))
        captures = [{"sample_start": n, "frequency": f} for n, f in [(0, 1e8), (5, 1e8), (9, 2e8)]]
        path = self.write("a.sigmf-meta", sigmf_meta(captures=captures))
        source = hamnet70.recording_source(path)
        self.assertEqual(source.center_frequency(), 1e8)
        self.assertCountEqual(
            play(source)[1],
            [(0, "rx_rate", 4e5), (0, "rx_freq", 1e8), (9, "rx_rate", 4e5), (9, "rx_freq", 2e8)],
        )

    def test_swap_and_repeat(self):
        path = self.write("a.wav", wav(pack(SAMPLES), 32, 3, before=auxi(434_000_000)))
        source = hamnet70.recording_source(path=str(path), swap_iq=True, repeat=True)
        samples, _ = play(source, blocks.head(8, 3 * SAMPLES.size))
        np.testing.assert_allclose(samples, np.tile(swapped(SAMPLES), 3), atol=1e-7)

    def test_bad_parameters_are_refused_by_name(self):
        path = self.write("a.bin", pack(SAMPLES))
        for name, options in [
            ("format", {"sample_rate": 1e6}),
            ("format", {"format": "mp3"}),
            ("sample_rate", {"format": "cf32"}),
            ("sample_rate", {"format": "cf32", "sample_rate": -1}),
            ("channel", {"format": "cf32", "sample_rate": 1e6, "channel": 1}),
        ]:
            self.assertRaisesRegex(ValueError, name, hamnet70.recording_source, path, **options)
        self.assertRaisesRegex(RuntimeError, "No such", hamnet70.recording_source, f"{path}.wav")

    def test_stops_on_a_silent_pipe_and_goes_on_where_it_was(self):
        os.mkfifo(self.folder / "pipe")
        data = pack(SAMPLES[:2000])
        with open(self.folder / "pipe", "r+b", 0) as pipe:
            pipe.write(data[:8003])
            graph, sink = gr.top_block(), blocks.vector_sink_c()
            source = hamnet70.recording_source(self.folder / "pipe", sample_rate=1e6)
            graph.connect(source, sink)
            graph.start()
            wait_until(lambda: len(sink.data()) == 1000, "the first half")
            graph.stop()
            graph.wait()
            pipe.write(data[8003:])
        graph.run()
        self.assertEqual(pack(sink.data()), data)


if __name__ == "__main__":
    unittest.main()
