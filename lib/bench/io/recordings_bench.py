# SPDX-License-Identifier: GPL-3.0-or-later
"""recordings_bench.py BUILD: the memory that `decode` takes for a short and for a long recording
in each kind of container."""

import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

from recording_files import FRAMES, on_air, pack, wav

RATE = 1_000_000  # FLAC goes little higher
SIZES_MB = 16, 256
PACKERS = {
    "wav": "cp {wav} {out}",
    "wav.gz": "gzip -1 <{wav} >{out}",
    "wav.zst": "zstd -q <{wav} >{out}",
    "wav.xz": "xz --lzma2=preset=0,dict=8MiB <{wav} >{out}",
    "flac": "sox {wav} -C 0 {out}",
    "w64": "sox {wav} {out}",
}


def write_recording(path: Path, size_mb: int) -> int:
    """Returns the number of frames in it."""
    piece = pack(on_air(RATE), "<i2")
    copies = size_mb * 10**6 // len(piece)
    with path.open("wb") as file:
        file.write(wav(b"", rate=RATE, size=copies * len(piece)))
        file.writelines(piece for _ in range(copies))
    return copies * len(FRAMES)


def pack_into(out: Path, plain: Path, kind: str) -> None:
    if kind in PACKERS:
        subprocess.run(PACKERS[kind].format(wav=plain, out=out), shell=True, check=True)
        return
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.write(plain, plain.name)


def peak_mb(program: Path, recording: Path, frames: int) -> float:
    # A child of Python would start with Python's memory as its peak; one of `time` does not.
    done = subprocess.run(["/usr/bin/time", "-f", "%M", program, "decode", recording, "--json"],
                          capture_output=True, check=True)
    if (decoded := done.stdout.count(b"\n")) != frames:
        sys.exit(f"{recording.name}: {decoded} frames were decoded, and {frames} sent")
    return int(done.stderr.split()[-1]) * 1024 / 1e6


def main(build: Path) -> None:
    for size_mb in SIZES_MB:
        with tempfile.TemporaryDirectory() as folder:
            plain = Path(folder, "plain.wav")
            frames = write_recording(plain, size_mb)
            for kind in *PACKERS, "zip":
                packed = Path(folder, f"packed.{kind}")
                pack_into(packed, plain, kind)
                peak = peak_mb(build / "apps/hamnet70", packed, frames)
                print(f"{size_mb:5} MB of samples as {kind:8} {peak:5.1f} MB at most", flush=True)
                packed.unlink()


if __name__ == "__main__":
    main(Path(sys.argv[1]))
