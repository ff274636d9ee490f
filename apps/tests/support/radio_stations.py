# SPDX-License-Identifier: GPL-3.0-or-later
"""Stations and monitors whose radios are stand-ins on one simulated channel."""

from harness import PROGRAM, SystemTest
from standin_radios import (CALLSIGNS, ENVIRONMENT, FREQUENCY, hackrf_environment, pluto_uri,
                            soapy_args, uhd_args)


class RadioTest(SystemTest):
    def setUp(self):
        super().setUp()
        self.air = self.start_air("--esn0", 25)

    def radio(self, kind, namespace=None, **standin):
        """The value for --radio, and the environment."""
        if kind == "hackrf":
            return "hackrf", hackrf_environment(self.air, **standin)
        if kind == "pluto":
            return "pluto:" + pluto_uri(self, self.air, namespace, **standin), {}
        if kind in ("soapy-pluto", "lime"):
            kind, standin = "soapy", {"model": kind.removeprefix("soapy-"), **standin}
        arguments = {"uhd": uhd_args, "soapy": soapy_args}[kind](self.air, **standin)
        return f"{kind}:{arguments}", ENVIRONMENT

    def station(self, role, kind, *options, frequency=FREQUENCY, **standin):
        namespace = self.namespace()
        radio, env = self.radio(kind, namespace, **standin)
        call = CALLSIGNS[role == "client"]
        return self.start_station(role, call, radio, "--frequency", frequency, *options,
                                  namespace=namespace, env=env)

    def monitor(self, *options, radio=None, env=None):
        return self.start(PROGRAM, "monitor", "--radio", radio or self.air.radio(), *options,
                          namespace=self.namespace(), env=env).wait_for("listening")
