// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/hamnet70/pcap_sink.h>
#include <gnuradio/hamnet70/recording_source.h>

#include "binding.h"

namespace py = pybind11;
using namespace py::literals;
using gr::hamnet70::pcap_sink;
using gr::hamnet70::recording_source;

namespace {

/// Takes a str, bytes or a pathlib.Path, also one that is not UTF-8.
std::string to_path(const py::object& path)
{
    return py::module::import("os").attr("fsencode")(path).cast<std::string>();
}

recording_source::sptr make_source(const py::object& path,
                                   const std::string& format,
                                   double sample_rate,
                                   bool swap_iq,
                                   bool repeat,
                                   unsigned channel,
                                   double fallback_rate)
{
    const std::string name = to_path(path);
    const py::gil_scoped_release release; // a FIFO's writer may be a Python thread
    return recording_source::make(name, format, sample_rate, swap_iq, repeat, channel,
                                  fallback_rate);
}

} // namespace

void bind_recordings(py::module& module)
{
    Binding<recording_source, gr::sync_block, gr::block, gr::basic_block>(module,
                                                                          "recording_source")
        .init(&make_source, "path"_a, "format"_a = "", "sample_rate"_a = 0.0, "swap_iq"_a = false,
              "repeat"_a = false, "channel"_a = 0, py::kw_only(), "fallback_rate"_a = 0.0)
        .def("sample_rate", &recording_source::sample_rate)
        .def("origins", &recording_source::origins)
        .def("center_frequency", &recording_source::center_frequency);

    BlockBinding<pcap_sink>(module, "pcap_sink")
        .init([](const py::object& path,
                 double max_bytes) { return pcap_sink::make(to_path(path), max_bytes); },
              "path"_a, "max_bytes"_a = 0)
        .def("error", &pcap_sink::error);
}
