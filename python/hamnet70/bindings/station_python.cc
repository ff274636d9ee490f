// SPDX-License-Identifier: GPL-3.0-or-later
#include "bind_block.h"

#include <gnuradio/hamnet70/air_channel.h>
#include <gnuradio/hamnet70/station.h>
#include <gnuradio/hamnet70/udp_traffic.h>

namespace py = pybind11;
using namespace pybind11::literals;
using namespace gr::hamnet70;

namespace {

constexpr const char* station_doc =
    R"(A digipeater or a client: the mac, transmitter and receiver blocks, joined.

Connect a radio block's output to the input, the output to its input, and its tx_done to tx_done.

role, call and all other keywords of the mac block: as there
sample_rate: in Hz; four times the symbol rate by default
offset: where the signal lies, in Hz from the centre

Message inputs: tx_done, packet_in, connectionless_in.
Message outputs: packet_out, interface, connectionless_out, status, received, sent, symbols.)";

mac_config to_mac_config(const py::kwargs& given)
{
    mac_config config;
    py::dict rest(given.attr("copy")());
    const auto take = [&rest]<typename Value>(const char* name, Value& value) {
        try {
            if (rest.contains(name))
                value = rest.attr("pop")(name).template cast<Value>();
        } catch (const py::cast_error&) {
            throw py::type_error(std::string(name) + " has the wrong type");
        }
    };
    take("ipv4", config.ipv4);
    take("ipv6", config.ipv6);
    take("symbol_rate", config.symbol_rate);
    take("reply_delay", config.reply_delay);
    take("radio_latency", config.radio_latency);
    take("extensions", config.extensions);
    take("keep_leases", config.keep_leases);
    take("config", config.config);
    take("config_text", config.config_text);
    take("deaf_time", config.deaf_time);
    take("ptt_lead", config.ptt_lead);
    take("ptt_tail", config.ptt_tail);
    take("ramp_up", config.ramp_up);
    take("idle", config.idle);
    take("ramp_down", config.ramp_down);
    if (!rest.empty())
        throw py::type_error("a station has no parameter " +
                             rest.begin()->first.cast<std::string>());
    return config;
}

void bind_station_block(py::module& module)
{
    bind_block<station, gr::hier_block2>(module, "station", station_doc)
        .def(py::init([](const std::string& role, const std::string& call,
                         std::optional<double> sample_rate, double offset, const py::kwargs& more) {
                 station_config config{ to_mac_config(more), sample_rate, offset };
                 config.mac.role = role;
                 config.mac.call = call;
                 return station::make(config);
             }),
             "role"_a = "", "call"_a = "", "sample_rate"_a = py::none(), "offset"_a = 0.0)
        .def("mac", &station::mac, "The part that has status_json(), disconnect() and shut_down().")
        .def("transmitter", &station::transmitter)
        .def("receiver", &station::receiver)
        .def("status_text", &station::status_text,
             "A line for the station, and one for each peer.");
}

void bind_udp_traffic(py::module& module)
{
    bind_block<udp_traffic>(module, "udp_traffic",
                            R"(Stands in for a client's tun block: steady UDP to its gateway.

bit_rate: of whole IP packets, in bit/s; 0 sends none
packet_bytes: the length of each, headers included

Input: interface, from the station. Output: out, for its packet_in.)")
        .def(py::init(&udp_traffic::make), "bit_rate"_a = 100e3, "packet_bytes"_a = 700)
        .def("set_bit_rate", &udp_traffic::set_bit_rate, "bit_rate"_a);
}

void bind_air_channel(py::module& module)
{
    py::class_<air_channel, air_channel::sptr>(
        module, "air_channel", R"(The simulated channel of 'hamnet70 air', inside this process.

It runs for as long as the object lives. Give socket() to each air_transceiver.

symbol_rate: in Hz; the samples come at four times that
socket: its path; if empty, one in a temporary folder)")
        .def(py::init(&air_channel::make), "symbol_rate"_a = 100e3, "socket"_a = "")
        .def("socket", &air_channel::socket)
        .def("set_esn0", &air_channel::set_esn0, "esn0"_a, "In dB; 30 at first.")
        .def("set_cfo", &air_channel::set_cfo, "cfo"_a, "The carrier offset of every burst, in Hz.")
        .def("set_interferer", &air_channel::set_interferer, "kind"_a, "offset"_a = 0.0,
             "level"_a = 0.0,
             "'off', 'carrier' or 'fm', so many Hz from the centre and dB above a burst.");
}

} // namespace

void bind_station(py::module& module)
{
    bind_station_block(module);
    bind_udp_traffic(module);
    bind_air_channel(module);
}
