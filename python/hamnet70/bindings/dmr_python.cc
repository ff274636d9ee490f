// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/hamnet70/dmr_router.h>
#include <gnuradio/hamnet70/homebrew_client.h>
#include <gnuradio/hamnet70/homebrew_server.h>

#include "binding.h"

namespace py = pybind11;
using namespace py::literals;
using namespace gr::hamnet70;

void bind_dmr(py::module& module)
{
    BlockBinding<dmr_router>(module, "dmr_router")
        .init(&dmr_router::make, "config"_a = "", "repeaters"_a = std::vector<uint32_t>());
    BlockBinding<homebrew_client>(module, "homebrew_client")
        .init(&homebrew_client::make, "config"_a, "name"_a = "")
        .def("is_connected", &homebrew_client::is_connected);
    BlockBinding<homebrew_server>(module, "homebrew_server")
        .init(py::overload_cast<const std::string&, bool>(&homebrew_server::make), "config"_a,
              py::kw_only(), "announce"_a = true)
        .def("ports", &homebrew_server::ports);
}
