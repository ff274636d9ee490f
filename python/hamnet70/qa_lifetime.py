# SPDX-License-Identifier: GPL-3.0-or-later
"""A flowgraph that is dropped leaves no block, descriptor, thread or process behind."""

import gc
import os
import pathlib
import socket
import unittest
from unittest import mock

from gnuradio import blocks, gr, hamnet70

import repeater
from harness import PROGRAM, SystemTest, run, wait_until
from rigctld import Rigctld
from standin_radios import (CALLSIGNS, FREQUENCY, hackrf_environment, pluto_uri,
                            restart_among_standins, soapy_args, uhd_args)


def resources():
    gc.collect()
    tasks = list(pathlib.Path("/proc/self/task").iterdir())
    return {"blocks": gr.basic_block_ncurrently_allocated(), "threads": len(tasks),
            "descriptors": len(os.listdir("/proc/self/fd")),
            "children": pathlib.Path(f"/proc/self/task/{os.getpid()}/children").read_text()}


def run_and_drop(make):
    """Runs the block with every port connected."""
    block, flowgraph = make(), gr.top_block()
    for signature, end in [(block.input_signature(), blocks.null_source),
                           (block.output_signature(), blocks.null_sink)]:
        for port in range(signature.min_streams()):
            other = end(signature.sizeof_stream_item(port))
            flowgraph.connect(*((other, (block, port)) if end is blocks.null_source
                                else ((block, port), other)))
    if isinstance(block, hamnet70.transceiver):
        flowgraph.msg_connect(block, "tx_done", blocks.message_debug(), "store")
    elif block.input_signature().min_streams() + block.output_signature().min_streams() == 0:
        flowgraph.connect(block)
    flowgraph.start()
    flowgraph.stop()
    flowgraph.wait()


class LifetimeTest(SystemTest):
    def check(self, makers):
        for name, make in makers.items():
            with self.subTest(name):
                run_and_drop(make)  # libraries start threads of their own, once
                before = resources()
                run_and_drop(make)
                wait_until(lambda: resources()["threads"] <= before["threads"], "threads to end")
                self.assertEqual({**resources(), "threads": 0}, {**before, "threads": 0})

    def test_every_block(self):
        run("ip", "link", "set", "lo", "up", env={"PATH": os.environ["PATH"] + ":/sbin"})
        air, ptt = self.start_air(), Rigctld(self).line
        self.enterContext(mock.patch.dict(os.environ, hackrf_environment(air)))
        radio = {"frequency": FREQUENCY, "callsign": CALLSIGNS[0], "ptt": ptt}
        key, recording = self.folder / "node.key", self.folder / "silence.cf32"
        run(PROGRAM, "mesh", "keygen", key, check=True)
        recording.write_bytes(bytes(8000))
        master = self.enterContext(socket.socket(type=socket.SOCK_DGRAM))
        master.bind(("127.0.0.1", 0))
        dmr = self.folder / "dmr.json"
        dmr.write_text(repeater.config(repeater.outbound(master.getsockname()[1]),
                                       bind_ipv4="127.0.0.1", port_ipv4=0, disable_ipv6=True))
        arguments = {
            "dmr_router": {"config": str(dmr)},
            "homebrew_client": {"config": str(dmr)},
            "homebrew_server": {"config": str(dmr)},
            "air_transceiver": {"socket": str(air.socket), "ptt": ptt},
            "hackrf_transceiver": radio,
            "pluto_transceiver": {**radio, "args": pluto_uri(self, air)},
            "soapy_transceiver": {**radio, "args": soapy_args(air, model="lime")},
            "usrp_transceiver": {**radio, "args": uhd_args(air)},
            "mac": {"role": "digipeater", "call": "N0DIGI"},
            "station": {"role": "digipeater", "call": "N0DIGI"},
            "mesh_node": {"key_file": str(key), "call": "N0CALL"},
            "pcap_sink": {"path": str(self.folder / "frames.pcapng")},
            "recording_source": {"path": str(recording), "sample_rate": 400e3},
        }
        kinds = {name: kind for name, kind in vars(hamnet70).items()
                 if isinstance(kind, type) and issubclass(kind, gr.gr_python.basic_block)
                 and not kind.__subclasses__()}
        self.assertLessEqual(set(arguments), set(kinds))
        self.check({name: lambda kind=kind, name=name: kind(**arguments.get(name, {}))
                    for name, kind in kinds.items()})


if __name__ == "__main__":
    restart_among_standins()
    unittest.main()
