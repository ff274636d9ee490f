# SPDX-License-Identifier: GPL-3.0-or-later
"""make_seeds.py CORPUS: valid files from which the fuzzers start, since they would never guess a
checksum or a whole config. It needs apps/tests on PYTHONPATH."""

import sys
from pathlib import Path

import pmt
import recording_files as files

EXAMPLES = Path(__file__).parents[2] / "examples"
SAMPLES = bytes(range(96))


def gnuradio_meta() -> bytes:
    header = {"version": 0, "rx_rate": 400e3, "size": 8, "type": 5, "cplx": True}
    fields = pmt.dict_add(pmt.to_pmt(header), pmt.intern("rx_time"),
                          pmt.make_tuple(pmt.from_uint64(0), pmt.from_double(0)))
    for key, value in ("strt", 149), ("bytes", len(SAMPLES)):
        fields = pmt.dict_add(fields, pmt.intern(key), pmt.from_uint64(value))
    return bytes(pmt.serialize_str(fields)) + SAMPLES


def seeds() -> dict[str, list[bytes]]:
    meta = files.sigmf_meta(
        captures=[{"frequency": 434e6, "datetime": "2026-01-01T00:00:00Z"}, {"sample_start": 4}],
        annotations=[{"sample_start": 1, "label": "a"}], num_channels=2)
    members = {"a/a.sigmf-meta": meta, "a/a.sigmf-data": SAMPLES}
    return {
        "recording": [files.wav(SAMPLES, before=files.auxi(434_000_000)),
                      files.wav(SAMPLES, 32, (0xFFFE, 3), riff=b"RF64"), files.sdriq(SAMPLES, 24),
                      files.tar(members)[:3072], files.tar(members, "w:gz"), gnuradio_meta()],
        "sigmf": [meta, b"gqrx_20260101_120000_434000000_400000_fc.raw"],
        "dmr_config": [(EXAMPLES / "dmr.json").read_bytes()],
        "station_files": [b"N0CALL 10.70.0.2 fd70::2\n",
                          *(path.read_bytes() for path in EXAMPLES.glob("*.toml"))]}


if __name__ == "__main__":
    for target, contents in seeds().items():
        folder = Path(sys.argv[1], f"{target}_fuzz")
        folder.mkdir(parents=True, exist_ok=True)
        for number, content in enumerate(contents):
            (folder / f"seed{number}").write_bytes(content)
