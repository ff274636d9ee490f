// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/hamnet70/pcap_sink.h>
#include <gnuradio/hamnet70/recording_source.h>

#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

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
                                   unsigned channel)
{
    const std::string name = to_path(path);
    const py::gil_scoped_release release; // a FIFO's writer may be a Python thread
    return recording_source::make(name, format, sample_rate, swap_iq, repeat, channel);
}

} // namespace

void bind_recordings(py::module& module)
{
    py::class_<recording_source, gr::sync_block, gr::block, gr::basic_block,
               recording_source::sptr>(module, "recording_source",
                                       R"(Plays any IQ recording that `hamnet70 decode` reads.

The first sample, and any at which the recording retunes, has the tags rx_rate and, if the
centre is known, rx_freq.)")
        .def(py::init(&make_source), "path"_a, "format"_a = "", "sample_rate"_a = 0.0,
             "swap_iq"_a = false, "repeat"_a = false, "channel"_a = 0,
             R"(path: a file, a FIFO, or "-" for standard input
format: cf32, cs16, cs8 or cu8 for raw samples; empty to go by content and name
sample_rate: 0 takes it from the recording, which must then have it
swap_iq: exchange I and Q
repeat: start again at the end
channel: of a SigMF recording that has several)")
        .def("sample_rate", &recording_source::sample_rate, "Samples a second.")
        .def("origins", &recording_source::origins,
             "Where the format, the rate and the centre came from.")
        .def("center_frequency", &recording_source::center_frequency, "In Hz; 0 if not known.")
        .def("counters", &recording_source::counters, "samples and read_errors.");

    py::class_<pcap_sink, gr::block, gr::basic_block, pcap_sink::sptr>(
        module, "pcap_sink", R"(Writes frame PDUs as pcapng, for Wireshark.

Message port `in` takes received frames and `sent` transmitted ones.)")
        .def(py::init([](const py::object& path) { return pcap_sink::make(to_path(path)); }),
             "path"_a, R"(path: a file, which is replaced; a FIFO; or "-" for standard output)")
        .def("counters", &pcap_sink::counters, "written, dropped, write_errors and malformed_pdus.")
        .def("error", &pcap_sink::error, "Empty until a write fails, as on a full disk.");
}
