// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/hamnet70/dmr_router.h>
#include <gnuradio/hamnet70/homebrew_client.h>
#include <gnuradio/hamnet70/homebrew_server.h>

#include "bind_block.h"

namespace py = pybind11;
using namespace gr::hamnet70;

void bind_dmr(py::module& module)
{
    bind_block<dmr_router>(
        module, "dmr_router",
        R"(Tracks DMR streams, and copies each frame to the repeaters that get it.

Port 'in' takes DMRD datagrams as PDUs, and homebrew_server's events. Port 'out' gives a PDU for
each target, and 'events' gives stream_start, stream_end and hang_time_expired.)")
        .def(
            py::init(&dmr_router::make), py::arg("config") = "",
            py::arg("repeaters") = std::vector<uint32_t>(),
            R"(config is the path of an HBlink4 JSON config; if empty, every repeater carries everything.
repeaters lists ids that get calls even before they have been heard.)");

    bind_block<homebrew_client>(module, "homebrew_client",
                                R"(Logs in to another DMR master as a repeater, and stays logged in.

Connect port 'out' to dmr_router's 'in', and the router's 'out' to port 'in'.)")
        .def(py::init(&homebrew_client::make), py::arg("config"), py::arg("name") = "",
             R"(config is the path of an HBlink4 JSON config.
name picks an entry of its outbound_connections, and may be empty if there is only one.)")
        .def("is_connected", &homebrew_client::is_connected, "Whether it is logged in now.");

    bind_block<homebrew_server>(module, "homebrew_server",
                                R"(Lets DMR repeaters and hotspots log in over UDP.

Connect port 'out' to dmr_router's 'in', and the router's 'out' to port 'in'.)")
        .def(py::init(&homebrew_server::make), py::arg("config"),
             "config is the path of an HBlink4 JSON config, which has the addresses and "
             "passphrases.")
        .def("ports", &homebrew_server::ports,
             "The UDP ports that it listens on, that of IPv4 first.");
}
