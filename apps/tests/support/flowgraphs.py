# SPDX-License-Identifier: GPL-3.0-or-later
"""Drives a radio block from a test: tagged bursts in, samples and tx_done out."""

import numpy
import pmt
from gnuradio import blocks, gr

from harness import wait_until


def length_tag(offset, value):
    return gr.tag_utils.python_to_tag((offset, pmt.intern("packet_len"), value, pmt.PMT_NIL))


def tagged(*bursts):
    """The samples and the tags of a stream of these bursts."""
    starts = numpy.cumsum([0] + [len(burst) for burst in bursts])
    tags = [length_tag(int(start), pmt.from_long(len(burst)))
            for start, burst in zip(starts, bursts)]
    return numpy.concatenate(bursts).tolist(), tags


def tone(count, cycles_per_sample=0.05):
    return 0.5 * numpy.exp(2j * numpy.pi * cycles_per_sample * numpy.arange(count))


def loud_stretches(samples, threshold):
    """The runs of samples whose magnitude is above the threshold."""
    loud = numpy.concatenate([[0], numpy.abs(samples) > threshold, [0]])
    edges = numpy.flatnonzero(numpy.diff(loud))
    return [samples[start:end] for start, end in zip(edges[::2], edges[1::2])]


class RadioRig:
    """A running flowgraph around one radio block, which sends the stream if there is one."""

    def __init__(self, test, radio, stream=None, repeat=False, commanded=False):
        self.radio = radio
        self.flowgraph = gr.top_block()
        self.sink = blocks.vector_sink_c()
        self.done = blocks.message_debug()
        # Reading a file is much quicker than converting the vector sink's samples.
        self.samples_path = test.folder / f"heard{id(self)}.cf32"
        file_sink = blocks.file_sink(gr.sizeof_gr_complex, str(self.samples_path))
        file_sink.set_unbuffered(True)
        self.flowgraph.connect(radio, self.sink)
        self.flowgraph.connect(radio, file_sink)
        if stream:
            self.source = blocks.vector_source_c(stream[0], repeat, 1, stream[1])
            self.flowgraph.connect(self.source, radio)
            self.flowgraph.msg_connect(radio, "tx_done", self.done, "store")
        if commanded:  # such a flowgraph never ends by itself
            self.commands = gr.basic_block("commands", None, None)
            self.commands.message_port_register_out(pmt.intern("out"))
            self.flowgraph.msg_connect(self.commands, "out", radio, "command")
        test.addCleanup(self.stop)
        self.flowgraph.start()

    def stop(self):
        self.flowgraph.stop()
        self.flowgraph.wait()

    def counter(self, name):
        return self.radio.counters()[name]

    def command(self, value):
        self.commands.message_port_pub(pmt.intern("out"), pmt.to_pmt(value))

    def heard(self):
        return numpy.fromfile(self.samples_path, numpy.complex64)

    def listen(self, count=20_000):
        """Waits for so many more samples."""
        goal = self.samples_path.stat().st_size + count * gr.sizeof_gr_complex
        wait_until(lambda: self.samples_path.stat().st_size >= goal, "samples")
        return self

    def wait_for_bursts(self, count, start=0, threshold=0.05):
        """Returns the bursts heard, once there are so many and the last has ended."""
        def complete():
            samples = self.heard()[start:]
            bursts = loud_stretches(samples, threshold)
            return len(bursts) >= count and abs(samples[-1]) < threshold and bursts
        return wait_until(complete, f"{count} bursts")

    def durations_s(self, count):
        """Waits for so many tx_done messages."""
        wait_until(lambda: self.done.num_messages() >= count, "tx_done")
        return [pmt.to_python(self.done.get_message(index))["duration_s"]
                for index in range(self.done.num_messages())]

    def breaks(self):
        return [tag.offset for tag in self.sink.tags() if str(tag.key) == "rx_time"]
