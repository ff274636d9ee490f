# SPDX-License-Identifier: GPL-3.0-or-later
"""Drives message blocks from a test."""

import contextlib
import os
import pathlib
import tempfile

import pmt
from gnuradio import blocks, gr

from harness import wait_until

MALFORMED = [
    pmt.PMT_NIL,
    pmt.from_double(1.5),
    pmt.cons(pmt.from_long(1), pmt.init_u8vector(3, [1, 2, 3])),
    pmt.cons(pmt.cons(pmt.cons(pmt.PMT_T, pmt.PMT_T), pmt.PMT_T), pmt.init_u8vector(1, [1])),
    pmt.cons(pmt.PMT_NIL, pmt.init_s16vector(2, [1, 2])),
]


def pdu(data, **keys):
    return pmt.cons(pmt.to_pmt(keys), pmt.init_u8vector(len(data), list(data)))


def post(block, *messages):
    for message in messages:
        block.to_basic_block()._post(pmt.intern("in"), message)


class Graph(gr.top_block):
    """Keeps its blocks alive, and collects what leaves one message port."""

    def __init__(self):
        super().__init__()
        self.kept = []
        self.store = blocks.message_debug()

    def chain(self, *stages):
        self.kept += stages
        for source, sink in zip(stages, stages[1:]):
            self.msg_connect(source, "out", sink, "in")

    def collect(self, block, port="out"):
        self.msg_connect(block, port, self.store, "store")

    def messages(self):
        return [self.store.get_message(i) for i in range(self.store.num_messages())]

    def frames(self):
        return [bytes(pmt.u8vector_elements(pmt.cdr(message))) for message in self.messages()]

    def run_until(self, condition):
        self.start()
        try:
            wait_until(condition, "the flowgraph")
        finally:
            self.stop()
            self.wait()

    def run_for_messages(self, count):
        self.run_until(lambda: self.store.num_messages() >= count)


@contextlib.contextmanager
def captured_log():
    """Gives a function that returns what the blocks have logged so far."""
    with tempfile.NamedTemporaryFile() as file:
        saved = {descriptor: os.dup(descriptor) for descriptor in (1, 2)}
        try:
            for descriptor in saved:
                os.dup2(file.fileno(), descriptor)
            yield pathlib.Path(file.name).read_text
        finally:
            for descriptor, original in saved.items():
                os.dup2(original, descriptor)
                os.close(original)
