// SPDX-License-Identifier: GPL-3.0-or-later
#include "bind_block.h"

#include <gnuradio/hamnet70/mac.h>
#include <gnuradio/hamnet70/tun.h>

namespace py = pybind11;
using namespace pybind11::literals;
using namespace gr::hamnet70;

namespace {

void bind_mac(py::module& module)
{
    using Text = const std::string&;
    using Seconds = std::optional<double>;
    using Symbols = std::optional<int>;
    bind_block<mac>(module, "mac", R"(The Hamnet70 link layer, as digipeater or client.

role: "digipeater" or "client"
call: the station's callsign
ipv4, ipv6: a digipeater's own addresses with the length of its pools; with neither, it takes
    10.70.0.1/24 and fd70::1/64
symbol_rate: in Hz; 100e3 by default
reply_delay: seconds from a burst heard to our own, for slow peers
radio_latency: seconds by which our radio hears late
extensions: False keeps to the specification
keep_leases: store them in the user's state folder, unless the config names a file
config, config_text: a station config, as a path or as TOML; the other arguments override it
deaf_time: seconds after our burst until the radio hears again; peers are told
ptt_lead, ptt_tail: in seconds, as the radio block keys an amplifier
ramp_up, idle, ramp_down: in symbols, as the transmitter block shapes its bursts

Inputs: frame_in, activity, tx_done, packet_in, connectionless_in.
Outputs: frame_out, packet_out, connectionless_out, interface, status.)")
        .def(py::init([](Text role, Text call, Text ipv4, Text ipv6,
                         std::optional<double> symbol_rate, std::optional<double> reply_delay,
                         double radio_latency, std::optional<bool> extensions, bool keep_leases,
                         Text config, Text config_text, Seconds deaf_time, Seconds ptt_lead,
                         Seconds ptt_tail, Symbols ramp_up, Symbols idle, Symbols ramp_down) {
                 return mac::make({ role, call, ipv4, ipv6, symbol_rate, reply_delay, radio_latency,
                                    extensions, keep_leases, config, config_text, deaf_time,
                                    ptt_lead, ptt_tail, ramp_up, idle, ramp_down });
             }),
             "role"_a = "", "call"_a = "", "ipv4"_a = "", "ipv6"_a = "",
             "symbol_rate"_a = py::none(), "reply_delay"_a = py::none(), "radio_latency"_a = 0.0,
             "extensions"_a = py::none(), "keep_leases"_a = false, "config"_a = "",
             "config_text"_a = "", "deaf_time"_a = py::none(), "ptt_lead"_a = py::none(),
             "ptt_tail"_a = py::none(), "ramp_up"_a = py::none(), "idle"_a = py::none(),
             "ramp_down"_a = py::none())
        .def("disconnect", &mac::disconnect, "call"_a,
             "Asks a digipeater's client to disconnect. False if there is no such client.")
        .def("shut_down", &mac::shut_down, "Begins to end all connections in order.")
        .def("finished", &mac::finished, "Whether shut_down() has run its course.")
        .def("status_json", &mac::status_json, "Peers, signal, rates and counters.");
}

void bind_tun(py::module& module)
{
    const tun_config defaults;
    bind_block<tun>(module, "tun",
                    R"(A network interface of the host, for the mac block. Needs CAP_NET_ADMIN.

name, mtu: of the interface
default_route: send all traffic to the digipeater, once connected
dns: give the host's resolver the digipeater's DNS servers
routes: more networks behind the digipeater, such as ["44.0.0.0/9"]

Inputs: in (IP packets for the host), interface (from the mac block). Output: out.)")
        .def(py::init([](const std::string& name, int mtu, bool default_route, bool dns,
                         const std::vector<std::string>& routes) {
                 return tun::make({ name, mtu, default_route, dns, routes });
             }),
             "name"_a = defaults.name, "mtu"_a = defaults.mtu, "default_route"_a = false,
             "dns"_a = false, "routes"_a = defaults.routes);
}

} // namespace

void bind_link(py::module& module)
{
    bind_mac(module);
    bind_tun(module);
}
