# SPDX-License-Identifier: GPL-3.0-or-later
"""Puts the stand-ins of standins/ in the place of real radios."""

import os
import sys

from harness import BUILD, namespace_or_skip_script

# The frequency that the simulated channel stands for.
FREQUENCY = 435e6

# Real radios refuse placeholders. No country may issue a callsign that begins with Q.
CALLSIGNS = ("QQ1AAA", "QQ2BBB")

ENVIRONMENT = {
    "LD_PRELOAD": str(BUILD / "standins/usb/usb_standin.so"),
    "SOAPY_SDR_PLUGIN_PATH": str(BUILD / "standins/soapy"),
    "UHD_LOG_CONSOLE_LEVEL": "warning",
}


def hackrf_environment(air, **settings):
    """For the settings, see standins/hackrf_model.h."""
    own = {f"HACKRF_STANDIN_{name.upper()}": str(value) for name, value in settings.items()}
    return {**ENVIRONMENT, "HACKRF_STANDIN_AIR": str(air.socket), **own}


def soapy_args(air, **settings):
    """For the settings, see standins/soapy_standin.cc."""
    own = "".join(f",{name}={value}" for name, value in settings.items())
    return f"driver=hamnet70_standin,air={air.socket}{own}"


def uhd_args(air, **settings):
    """The type keeps UHD from searching the network and USB for other devices."""
    return "type=soapy," + soapy_args(air, **settings)


def pluto_uri(test, air, namespace=None, **settings):
    """Starts the model of a Pluto's iiod on loopback. For the settings, see standins/standin.h."""
    own = [f"{name}={value}" for name, value in settings.items()]
    iiod = test.start(BUILD / "standins/iiod_standin", f"air={air.socket}", *own,
                      namespace=namespace)
    return iiod.wait_for("\n").stdout().strip()


def events(log):
    """What a stand-in was made to do."""
    return log.read_text().splitlines() if log.exists() else []


def restart_among_standins():
    """Runs this script again, with the stand-ins loaded and no network for UHD to search."""
    if os.environ.get("LD_PRELOAD") == ENVIRONMENT["LD_PRELOAD"]:
        return
    namespace_or_skip_script().close()
    unshare = ["unshare", "--net", *(["--map-root-user"] if os.geteuid() != 0 else [])]
    # Only Python gets the stand-ins: built with a sanitizer, they would crash the tools.
    settings = [f"{name}={value}" for name, value in ENVIRONMENT.items()]
    os.execvp("unshare", [*unshare, "sh", "-c", 'PATH=$PATH:/sbin ip link set lo up && exec "$@"',
                          "sh", "env", *settings, sys.executable, *sys.argv])
