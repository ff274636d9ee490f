# SPDX-License-Identifier: GPL-3.0-or-later
"""The LDPC MODCODs' transmitter as docs/reference/ldpc.md tells it, with that page's tables.
It shares no code with the product, and finds the parity by plain elimination."""

import cmath
import math
import os
import re
from fractions import Fraction
from pathlib import Path

PAGE = Path(os.environ["HAMNET70_SOURCE"], "docs", "reference", "ldpc.md").read_text()
PREAMBLE = "111000101111001010001100001000001111110101011001101110110100100"
SETS = 2, 3, 5, 7, 9
RUNGS = {name: (int(rung), int(bits), Fraction(name.split("-")[1])) for rung, name, bits in
         re.findall(r"^\| (\d+) \| `(\S+)` \| (\d) \|", PAGE, re.M)}


def base_graph(number):
    """Rows of {column: shifts}."""
    text = PAGE.split(f"### Base graph {number}")[1].split("```")[1]
    rows = {}
    for row, column, shifts in re.findall(r"(\d+),(\d+):((?: +\d+){5})", text):
        rows.setdefault(int(row), {})[int(column)] = [int(shift) for shift in shifts.split()]
    return [rows[row] for row in sorted(rows)]


GRAPHS = {1: base_graph(1), 2: base_graph(2)}


def bits_of(value, count):
    return [value >> shift & 1 for shift in reversed(range(count))]


def to_hex(bits):
    padded = "".join(map(str, bits + [0] * (-len(bits) % 8)))
    return int(padded, 2).to_bytes(len(padded) // 8, "big").hex()


def whitening(count):
    key = [1] * 9
    while len(key) < count:
        key.append(key[-9] ^ key[-4])
    return key[:count]


def choose_code(k, rate):
    second = k <= 292 or (k <= 3824 and rate <= Fraction(2, 3)) or rate < Fraction(1, 3)
    fill = 22 if not second else 10 if k > 640 else 9 if k > 560 else 8 if k > 192 else 6
    z, index = min((a << j, i) for i, a in enumerate(SETS) for j in range(12) if fill * a << j >= k)
    return 2 if second else 1, z, index


def core_parity(equations):
    """Gauss-Jordan on integers: bit 0 is the right-hand side, bit i + 1 stands for unknown i."""
    pivots = {}
    for equation in equations:
        while equation.bit_length() in pivots:
            equation ^= pivots[equation.bit_length()]
        pivots[equation.bit_length()] = equation
    solution = 1
    for length in sorted(pivots):
        solution |= ((pivots[length] & solution).bit_count() & 1) << length - 1
    return [solution >> i + 1 & 1 for i in range(len(equations))]


def coded_bits(data, rate, count):
    number, z, index = choose_code(len(data), rate)
    start = (22 if number == 1 else 10) * z
    word = data + [0] * (start - len(data))
    checks = [[column * z + (i + shifts[index]) % z for column, shifts in row.items()]
              for row in GRAPHS[number] for i in range(z)]
    word += core_parity([sum(word[at] for at in check if at < start) % 2
                         + sum(2 << at - start for at in check if at >= start)
                         for check in checks[:4 * z]])
    for check in checks[4 * z:]:
        word.append(sum(word[at] for at in check[:-1]) % 2)
    circle = word[2 * z:len(data)] + word[start:]
    return [circle[i % len(circle)] for i in range(count)]


def header_bits(rung, whitened):
    state = 2166136261
    for byte in whitened:
        state = (state ^ byte) * 16777619 % 2**32
    bits = bits_of(rung, 5) + bits_of(len(whitened), 12) + bits_of(state >> 21, 11)
    crc = 0xFF
    for bit in bits:
        crc = (crc << 1) % 256 ^ (0x2F if crc >> 7 != bit else 0)
    return bits + bits_of(crc, 8)


def coded_header(bits, robust):
    delays = (0, 2, 3, 5, 6), (0, 1, 2, 3, 6), (0, 1, 2, 4, 6)
    return [sum(bits[i - delay] for delay in delays[run % 3]) % 2
            for run in range(7 if robust else 2) for i in range(36)]


def level(bits):
    count = 0
    for bit in bits:
        count = 2 * count + (bit ^ count & 1)
    return (2 * count + 1 - 2 ** len(bits)) / math.sqrt(2 * (4 ** len(bits) - 1) / 3)


def packet(frame, name):
    """The stages of one packet, by name."""
    rung, m, rate = RUNGS[name]
    plain = bits_of(int.from_bytes(frame, "big"), 8 * len(frame))
    data = [bit ^ key for bit, key in zip(plain, whitening(len(plain)))]
    n = math.ceil((len(data) + 32) / (m * rate))
    coded = coded_bits(data, rate, n * m)
    header = header_bits(rung, bytes.fromhex(to_hex(data)))
    sent_header = coded_header(header, m == 2)

    standard = bits_of(0xFE0FBB if m == 2 else 0xFE005B, 24)
    symbols = [1 - 2 * int(bit) for bit in PREAMBLE]
    symbols += [complex(1 - 2 * i, 1 - 2 * q) / math.sqrt(2)
                for q, i in zip(standard[::2], standard[1::2])]
    symbols += [cmath.exp(1j * math.pi * k * k / 256) for k in range(-64, 64) if m == 2]
    symbols += [complex(level([i]), level([q]))
                for i, q in zip(sent_header[::2], sent_header[1::2])]
    step = next(s for s in range(382 * n // 1000, n) if math.gcd(s, n) == 1)
    slots = [0j] * n
    for j in range(n):
        slots[j * step % n] = complex(level(coded[j::2 * n]), level(coded[n + j::2 * n]))
    for first, key in zip(range(0, n, 31), whitening(n)):
        symbols += slots[first:first + 31] + [1 - 2 * key]
    return {"whitened": to_hex(data), "code": choose_code(len(data), rate)[:2], "n": n,
            "step": step, "header": to_hex(header)[:9], "coded header": to_hex(sent_header),
            "coded": to_hex(coded), "symbols": symbols}
