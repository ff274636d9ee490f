# SPDX-License-Identifier: GPL-3.0-or-later
"""What a digipeater's web page costs: CPU with no viewer, and IP traffic when Chromium opens it
across the radio link."""

import json
import pathlib
import sys
import time
from typing import Any

from harness import DIGIPEATER_IPV4, SystemTest

SECONDS = 20
VIEWER = f"""
import signal, sys, time
from web_pages import Browser
from harness import wait_until
signal.signal(signal.SIGTERM, lambda *_: sys.exit())
browser = Browser("{DIGIPEATER_IPV4}")
try:
    browser.open("http://{DIGIPEATER_IPV4}:8070/#" + sys.argv[1])
    wait_until(lambda: browser.value("!!window.Dygraph") or browser.text("#aim-note"), "the page")
    print("loaded", flush=True)
    time.sleep(600)
finally:
    browser.close()
"""


def cpu_seconds(process: Any, thread_prefix: str) -> float:
    threads = pathlib.Path(f"/proc/{process.popen.pid}/task").iterdir()
    return sum(int((thread / "schedstat").read_text().split()[0]) / 1e9 for thread in threads
               if (thread / "comm").read_text().startswith(thread_prefix))


def ip_bytes(namespace: Any) -> int:
    interface, = json.loads(namespace.run("ip", "-j", "-s", "link", "show", "hn0").stdout)
    return sum(interface["stats64"][way]["bytes"] for way in ("rx", "tx"))


def watch(digipeater: Any) -> str:
    """The shares of a core, and the IP traffic both ways."""
    def read() -> tuple[float, float, float, float]:
        return (time.monotonic(), cpu_seconds(digipeater, "web"), cpu_seconds(digipeater, ""),
                ip_bytes(digipeater.namespace))
    before = read()
    time.sleep(SECONDS)
    elapsed, web, whole, size = (end - start for start, end in zip(before, read()))
    return f"{web / elapsed:.2%} | {whole / elapsed:.1%} | {8e-3 * size / elapsed:.1f} kbit/s"


def main() -> None:
    rig = SystemTest()
    rig.setUp()
    try:
        radio = rig.start_air("--esn0", 20).radio()
        digipeater = rig.start_station("digipeater", "N0DIGI", radio, "--web",
                                       f"{DIGIPEATER_IPV4}:8070")
        home = rig.start_station("client", "N0CALL", radio).namespace
        home.wait_for_ping(DIGIPEATER_IPV4)
        print("| Case | To load | Page's threads | Whole station | IP traffic |")
        print(f"| No viewer, idle | | {watch(digipeater)} |", flush=True)
        for mode in "overview", "aim", "spectrum":
            before = ip_bytes(home)
            viewer = rig.start(sys.executable, "-c", VIEWER, mode, namespace=home)
            viewer.wait_for("loaded")
            print(f"| {mode} | {(ip_bytes(home) - before) / 1e3:.0f} kB | {watch(digipeater)} |",
                  flush=True)
            viewer.stop()
        rig.start("iperf3", "--server", "--forceflush",
                  namespace=digipeater.namespace).wait_for("listening")
        rig.start("iperf3", "--client", DIGIPEATER_IPV4, "--time", 600, namespace=home)
        print(f"| No viewer, TCP upload | | {watch(digipeater)} |")
    finally:
        rig.doCleanups()


if __name__ == "__main__":
    main()
