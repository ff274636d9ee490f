# SPDX-License-Identifier: GPL-3.0-or-later
"""make_seeds.py CORPUS: valid files from which the fuzzers start, since they would never guess a
checksum or a whole config. It needs apps/tests on PYTHONPATH."""

import gzip
import lzma
import sys
from pathlib import Path

import pmt
import recording_files as files
import repeater

EXAMPLES = Path(__file__).parents[2] / "examples"
SAMPLES = bytes(range(96))
KEY, MIC = SAMPLES[:32].hex(), SAMPLES[:8].hex()
DMR_OPTIONS = b"TS1=9:2:32,3000-3010:2:*;TS2=8;SRC=7;UNIT=true"


def gnuradio_meta() -> bytes:
    header = {"version": 0, "rx_rate": 400e3, "size": 8, "type": 5, "cplx": True}
    fields = pmt.dict_add(pmt.to_pmt(header), pmt.intern("rx_time"),
                          pmt.make_tuple(pmt.from_uint64(0), pmt.from_double(0)))
    for key, value in ("strt", 149), ("bytes", len(SAMPLES)):
        fields = pmt.dict_add(fields, pmt.intern(key), pmt.from_uint64(value))
    return bytes(pmt.serialize_str(fields)) + SAMPLES


def homebrew_traffic() -> bytes:
    """A login to the master, options, and a call from each kind of sender."""
    hotspot, master, trunk = 1, 8, 9
    records = [(master, b"RPTACK\0\0\0" + bytes([step])) for step in range(3)]
    records += [(2, b"RPTO\0\0\0\2" + DMR_OPTIONS)]
    records += [(sender, frame[:53]) for sender in (hotspot, master, trunk)
                for frame in repeater.call(hotspot, 4, src=sender, stream_id=sender)]
    return b"".join(bytes([sender, len(datagram)]) + datagram for sender, datagram in records)


def frames_on_the_air() -> list[bytes]:
    """One of each protocol, between two callsigns, behind its length."""
    data, management, connectionless = 0x05, 0x25, 0x85
    ping = bytes.fromhex("4500001c00000000400100000a4600020a4600010800000000000000")
    payloads = [(data, bytes([protocol]) + ping) for protocol in (0x10, *range(0xF8, 0xFE))]
    payloads += [(management, bytes([kind])) for kind in range(6)]
    payloads += [(connectionless, bytes([protocol]) + SAMPLES[:40]) for protocol in b"\xf8\xfa\xfd"]
    payloads += [(connectionless, b"\xf9" + next(iter(repeater.call(1, 4))))]
    frames = [bytes([first]) + bytes.fromhex("005bbb082c5bbc3961") + payload
              for first, payload in payloads]
    return [bytes([len(frame)]) + frame for frame in frames]


def seeds() -> dict[str, list[bytes]]:
    meta = files.sigmf_meta(
        captures=[{"frequency": 434e6, "datetime": "2026-01-01T00:00:00Z"}, {"sample_start": 4}],
        annotations=[{"sample_start": 1, "label": "a"}], num_channels=2)
    members = {"a/a.sigmf-meta": meta, "a/a.sigmf-data": SAMPLES}
    wav = files.wav(SAMPLES, before=files.sdr_console(434_000_000, 1))
    packed = [gzip.compress(wav), lzma.compress(wav), files.convert("zstd -c", wav),
              files.zip_of({"a.txt": b"sample_rate=1", "a.c8": SAMPLES, "b.wav": wav}),
              *(files.convert(f"sox -t wav - -t {kind} -", wav) for kind in ("flac", "w64"))]
    return {
        "recording": [files.wav(SAMPLES, before=files.auxi(434_000_000)),
                      files.wav(SAMPLES, 32, (0xFFFE, 3), riff=b"RF64"), files.sdriq(SAMPLES, 24),
                      files.tar(members)[:3072], files.tar(members, "w:gz"), gnuradio_meta(),
                      wav, b"ZIQ_" + SAMPLES, *packed],
        "sigmf": [meta, files.sigmf_meta("ri32_le", [{"sdrangel:sample_rate": 1, "length": 1}],
                                         num_channels=2, **{"sdrangel:rx_bits": 24})],
        "recording_name": [b"gqrx_20260101_120000_434000000_400000_fc.raw",
                           b"HackRF-20260101_120000-434_1MHz-2_4MSps-2MHz.complex",
                           b"sigdigger_20260101_120000Z_1000000_434000000_float32_iq.raw",
                           b"2026-01-01_12-00-00-001_1000000SPS_434000000Hz.s16",
                           b"a_RTLSDR_434MHz_1MSps.iq", b"g1_434.1M_250k.cu8", b"fs_2,4MHz_cs8",
                           b"2026-01-01T00:00:00.5+05:30", files.auxi(1)[8:],
                           files.sdr_console(1, 1, "utf-8")[8:]],
        "mesh_state": [f"heard {KEY} 1eab 9 1 120 -\npin 1eab {KEY}\nforget 1eab".encode(),
                       f"window {KEY} - 7 1 9 - 2 3 1 0 7 {MIC} 9\nseen {MIC} {MIC}".encode()],
        "dmr_config": [path.read_bytes() for path in EXAMPLES.glob("dmr*.json")],
        "dmr_options": [DMR_OPTIONS, b'Options="StartRef=4000;TS2_1=9;TS1_STATIC=*"'],
        "announcement": [b"DMRH\1" + bytes(20)],
        "listener": frames_on_the_air(),
        "mesh_request": [b'\1{"to": "N1CALL", "text": "hello", "id": 7}', b"\0/ping @N1CALL",
                         b'\1{"command": "ping", "to": "N1CALL"}', b"\0#club good evening"],
        "homebrew": [homebrew_traffic()],
        "station_files": [b"N0CALL 10.70.0.2 fd70::2\n",
                          *(path.read_bytes() for path in EXAMPLES.glob("*.toml"))]}


if __name__ == "__main__":
    for target, contents in seeds().items():
        folder = Path(sys.argv[1], f"{target}_fuzz")
        folder.mkdir(parents=True, exist_ok=True)
        for number, content in enumerate(contents):
            (folder / f"seed{number}").write_bytes(content)
