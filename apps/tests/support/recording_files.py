# SPDX-License-Identifier: GPL-3.0-or-later
"""Frames, signals and recorders' files for the tests, made without the project's writers."""

import io
import json
import os
import shutil
import struct
import subprocess
import tarfile
import tempfile
import unittest
import zipfile
import zlib
from pathlib import Path

import numpy as np

PROGRAM = os.environ.get("HAMNET70", "hamnet70")
DISSECTOR = Path(__file__).parents[2] / "wireshark" / "hamnet70.lua"
RATE = 400_000
DATA, MANAGEMENT, EMPTY, CONNECTIONLESS = 0, 1, 2, 4


def address(callsign):
    if isinstance(callsign, bytes):
        return callsign
    digits = ["_ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789/-^".index(c) for c in callsign]
    digits += [0] * (-len(digits) % 3)
    return (np.reshape(digits, (-1, 3)) @ [1600, 40, 1]).astype(">u2").tobytes()


def with_crc(body):
    register = 0xFFFFFFFF
    for byte in body:
        register ^= byte
        for _ in range(8):
            register = register >> 1 ^ 0xA001 * (register & 1)
    return body + struct.pack(">H", ~register & 0xFFFF)


def frame(kind, payload, src="N0CALL-1", dst="N0DIGI", over=True, tx=0, rx=0):
    src, dst = address(src), address(dst)
    first = kind << 5 | over << 4 | len(src) // 2 - 1 << 2 | len(dst) // 2 - 1
    return with_crc(bytes([first, tx << 4 | rx]) + src + dst + payload)


def ipv4(protocol, body):
    hosts = bytes([10, 70, 0, 2, 10, 70, 0, 1])
    return struct.pack(">BBHIBBH", 0x45, 0, 20 + len(body), 0, 64, protocol, 0) + hosts + body


def ipv6(protocol, body):
    hosts = b"".join(b"\xfd\x70" + n.to_bytes(14, "big") for n in (2, 1))
    return struct.pack(">IHBB", 6 << 28, len(body), protocol, 64) + hosts + body


PING = ipv4(1, struct.pack(">BBHHH", 8, 0, 0, 1, 7) + bytes(56))
SYN = ipv6(6, struct.pack(">HHIIBBHHH", 40000, 80, 1, 0, 0x50, 0x02, 1000, 0, 0))
PARAMETERS = b"\x02\x08\x04\x0a\x46\x00\x02\x77\x01\x00\x00\x10\xfd\x70" + bytes(13) + b"\x02"
CONVERSATION = [
    (frame(MANAGEMENT, b"\x00", "N0DIGI", b"\xff\xff"), "qpsk"),
    (frame(MANAGEMENT, b"\x01"), "qpsk"),
    (frame(MANAGEMENT, PARAMETERS, "N0DIGI", "N0CALL-1"), "qpsk"),
    (frame(DATA, b"\x10" + PING, over=False, rx=1), "16qam"),
    (frame(DATA, b"\x00" + SYN, tx=1, rx=1), "16qam"),
    (frame(EMPTY, b"", "N0DIGI", "N0CALL-1", rx=2), "qpsk"),
]
FRAMES = [sent for sent, _ in CONVERSATION]


def run(*arguments, stdin=b"", **options):
    options.setdefault("stdout", subprocess.PIPE)
    source = {"input": stdin} if isinstance(stdin, bytes) else {"stdin": stdin}
    return subprocess.run(
        [PROGRAM, *arguments], stderr=subprocess.PIPE, timeout=120, **source, **options
    )


def json_lines(packets):
    return "".join(json.dumps({"frame": f.hex(), "modcod": m}) + "\n" for f, m in packets).encode()


def modulate(packets=CONVERSATION, rate=RATE, *options):
    result = run("encode", "-", f"--rate={rate}", *options, stdin=json_lines(packets), check=True)
    return np.frombuffer(result.stdout, np.complex64)


def noise(count, esn0_db=25, rate=RATE, seed=1):
    """For a signal at the level that modulate() gives."""
    sigma = 0.38 * np.sqrt(rate / 100e3 / 10 ** (esn0_db / 10) / 2)
    return sigma * np.random.default_rng(seed).standard_normal(2 * count).view(complex)


def shift(x, hz, rate=RATE):
    return x * np.exp(2j * np.pi * hz / rate * np.arange(x.size))


def on_air(rate=RATE, offset=0, esn0_db=25, lead_s=0.01, packets=CONVERSATION):
    x = np.concatenate([np.zeros(int(lead_s * rate)), modulate(packets, rate)])
    return 0.7 * (shift(x, offset, rate) + noise(x.size, esn0_db, rate))


def swapped(x):
    return x.imag + 1j * x.real


def pack(x, dtype="<f4", bits=None):
    """Interleaved I and Q. An integer uses so many of its low bits; "i3" is packed 24-bit."""
    values = np.ascontiguousarray(x, complex).view(float)
    if dtype == "i3":
        return np.frombuffer(pack(x, "<i4", 24), np.uint8).reshape(-1, 4)[:, :3].tobytes()
    kind = np.dtype(dtype)
    if kind.kind != "f":
        scale = 2 ** ((bits or 8 * kind.itemsize) - 1)
        values = np.clip(np.rint(values * scale), -scale, scale - 1) + scale * (kind.kind == "u")
    return values.astype(kind).tobytes()


def chunk(name, body, size=None):
    header = struct.pack("<4sI", name, len(body) if size is None else size)
    return header + body + bytes(len(body) % 2)


def wav(data, bits=16, tag=1, rate=RATE, before=b"", after=b"", size=None, riff=b"RIFF"):
    """A tag of (0xFFFE, t) is WAVE_FORMAT_EXTENSIBLE."""
    tag, *subformat = tag if isinstance(tag, tuple) else (tag,)
    body = struct.pack("<HHIIHH", tag, 2, rate, rate * bits // 4, bits // 4, bits)
    if subformat:
        body += struct.pack("<HHIH14x", 22, bits, 3, *subformat)
    chunks = chunk(b"fmt ", body) + before + chunk(b"data", data, size) + after
    if riff == b"RF64":
        chunks = chunk(b"ds64", struct.pack("<QQQI", 0, len(data), 0, 0)) + chunks
    return chunk(riff, b"WAVE" + chunks, size)


def recording_of(frames):
    return wav(pack(on_air(packets=[(sent, "qpsk") for sent in frames]), "<i2"))


def auxi(centre_hz):
    return chunk(b"auxi", struct.pack("<H30xI128x", 2026, centre_hz))


def sdr_console(centre_hz, unix_s, encoding="utf-16-le"):
    xml = (f'<?xml version="1.0"?><SDR-XML-Root><Definition Filename="ü.wav" '
           f'RadioCenterFreq="{centre_hz}" UTCSeconds="{unix_s}"/></SDR-XML-Root>')
    return chunk(b"auxi", xml.encode(encoding))


def sdriq(data, bits, rate=RATE, centre_hz=434_100_000):
    header = struct.pack("<IQQII", rate, centre_hz, 1_767_225_600_000, bits, 0)
    return header + struct.pack("<I", zlib.crc32(header)) + data


def sigmf_meta(datatype="cf32_le", captures=({},), annotations=(), **fields):
    """Keys go without their "core:"; a value of None leaves the field out."""

    def core(items):
        return {key if ":" in key else f"core:{key}": value
                for key, value in items.items() if value is not None}

    fields = {"datatype": datatype, "version": "1.2.0", "sample_rate": RATE, **fields}
    return json.dumps(
        {
            "global": core(fields),
            "captures": [core({"sample_start": 0, **capture}) for capture in captures],
            "annotations": [core(annotation) for annotation in annotations],
        },
        indent=1,
    ).encode()


def tar(members, mode="w"):
    buffer = io.BytesIO()
    with tarfile.open(fileobj=buffer, mode=mode, format=tarfile.PAX_FORMAT) as archive:
        for name, content in members.items():
            info = tarfile.TarInfo(name)
            info.size = len(content)
            archive.addfile(info, io.BytesIO(content))
    return buffer.getvalue()


def zip_of(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def convert(command, data):
    return subprocess.run(command.split(), input=data, capture_output=True, check=True).stdout


def split_opening(stderr):
    """The line in which decode says what it reads, and the rest."""
    first, _, rest = stderr.decode().partition("\n")
    return (first, rest) if first.startswith("reading ") else ("", stderr.decode())


class RecordingTest(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)

    def write(self, name, content):
        (self.folder / name).write_bytes(content)
        return self.folder / name

    def decode(self, path, *options, **more):
        """The JSON objects; self.opening and self.notes are standard error."""
        result = run("decode", path, "--json", *options, **more)
        self.opening, self.notes = split_opening(result.stderr)
        self.assertEqual(result.returncode, 0, self.notes)
        return [json.loads(line) for line in result.stdout.splitlines()]

    def assert_decodes(self, path, *options, frames=FRAMES, **more):
        lines = self.decode(path, *options, **more)
        self.assertEqual([line["frame"] for line in lines], [f.hex() for f in frames], self.notes)
        return lines

    def dissect(self, capture, *fields):
        """A list of values for each field."""
        # Wireshark 4.4 runs no scripts for root, so root runs it as the user "nobody".
        nobody = 65534 if os.geteuid() == 0 else None
        self.folder.chmod(0o755)
        script = shutil.copy(DISSECTOR, self.folder)
        command = ["tshark", "-n", "-X", f"lua_script:{script}", "-Tfields"]
        command += ["-r", self.write("a.pcapng", capture)]
        command += [f"-e{field}" for field in (*fields, "_ws.lua.error")]
        result = subprocess.run(command, capture_output=True, text=True, check=True,
                                user=nobody, group=nobody,
                                env={"PATH": os.environ["PATH"], "HOME": str(self.folder)})
        *columns, errors = zip(*(line.split("\t") for line in result.stdout.splitlines()))
        self.assertFalse(any(errors))
        return [list(column) for column in columns]

    def assert_refused(self, arguments, status, *words, **more):
        """One line on standard error, which has all the words."""
        result = run(*arguments, **more)
        _, message = split_opening(result.stderr)
        self.assertEqual((result.returncode, message.count("\n")), (status, 1), message)
        self.assertFalse(result.stdout)
        for word in words:
            self.assertIn(word, message)
