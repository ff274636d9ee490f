// SPDX-License-Identifier: GPL-3.0-or-later
#include "binding.h"

#include <gnuradio/hamnet70/station.h>
#include <gnuradio/hamnet70/tun.h>
#include <gnuradio/hamnet70/udp_traffic.h>

namespace py = pybind11;
using namespace pybind11::literals;
using namespace gr::hamnet70;

/// A mac's fields behind its role and callsign, in the order of release 1.1.
#define MAC_FIELDS(F)                                                                              \
    F(ipv4), F(ipv6), F(symbol_rate), F(reply_delay), F(radio_latency), F(extensions),             \
        F(keep_leases), F(config), F(config_text), F(deaf_time), F(ptt_lead), F(ptt_tail),         \
        F(ramp_up), F(idle), F(ramp_down)
#define OF_MAC(name) FIELD_OF(mac, name)

void bind_link(py::module& module)
{
    BlockBinding<mac>(module, "mac")
        .init_from<mac_config>(std::tuple(FIELD(role), FIELD(call), MAC_FIELDS(FIELD)),
                               std::tuple(FIELD(modcod), FIELD(fallbacks)))
        .def("set_modcod", &mac::set_modcod, "modcod"_a)
        .def("modcod", &mac::modcod)
        .def("disconnect", &mac::disconnect, "call"_a)
        .def("shut_down", &mac::shut_down)
        .def("finished", &mac::finished)
        .def("status_json", &mac::status_json);

    Binding<station, gr::hier_block2, gr::basic_block>(module, "station")
        .init_from<station_config>(
            std::tuple(OF_MAC(role), OF_MAC(call), FIELD(sample_rate), FIELD(offset)),
            std::tuple(MAC_FIELDS(OF_MAC), OF_MAC(modcod), OF_MAC(fallbacks)))
        .def("set_offset", &station::set_offset, "offset"_a)
        .def("offset", &station::offset)
        .def("set_modcod", &station::set_modcod, "modcod"_a)
        .def("modcod", &station::modcod)
        .def("mac", &station::mac)
        .def("transmitter", &station::transmitter)
        .def("receiver", &station::receiver)
        .def("status_text", &station::status_text);

    BlockBinding<tun>(module, "tun")
        .init_from<tun_config>(std::tuple(FIELD(name), FIELD(mtu), FIELD(default_route), FIELD(dns),
                                          FIELD(routes), FIELD(accept_routes)));

    BlockBinding<udp_traffic>(module, "udp_traffic")
        .init(&udp_traffic::make, "bit_rate"_a = 100e3, "packet_bytes"_a = 700)
        .def("set_bit_rate", &udp_traffic::set_bit_rate, "bit_rate"_a)
        .def("bit_rate", &udp_traffic::bit_rate);
}
