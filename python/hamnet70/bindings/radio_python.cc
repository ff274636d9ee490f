// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/hamnet70/air_transceiver.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

namespace py = pybind11;
using namespace pybind11::literals;
using namespace gr::hamnet70;

namespace {

template <typename Block>
using TransceiverClass = py::class_<Block, transceiver, std::shared_ptr<Block>>;

void bind_transceiver(py::module& module)
{
    py::class_<transceiver, gr::hier_block2, std::shared_ptr<transceiver>>(
        module, "transceiver", R"(What the radio blocks have in common.

The input takes bursts that begin with a packet_len tag; a block that only receives has none.
The output carries the received samples, with an rx_time tag after each break. The message port
tx_done gives a dictionary with the key duration_s when a burst has left the antenna.)")
        .def("counters", &transceiver::counters, "Bursts and samples moved, and drops by cause.")
        .def("failure", &transceiver::failure,
             "Why the radio stopped working; empty while it works.");
}

void bind_air_transceiver(py::module& module)
{
    const air_config defaults;
    TransceiverClass<air_transceiver>(module, "air_transceiver",
                                      R"(A radio on the simulated channel that 'hamnet70 air' runs.

socket: the path given to 'hamnet70 air'
sample_rate: four times the channel's symbol rate, in Hz
position: stations hear each other up to one position apart
receive_only: the block then has no input)")
        .def(py::init([](std::string socket, double sample_rate, int position, bool receive_only) {
                 return air_transceiver::make(
                     { std::move(socket), sample_rate, position, receive_only });
             }),
             "socket"_a, "sample_rate"_a = defaults.sample_rate, "position"_a = defaults.position,
             "receive_only"_a = defaults.receive_only);
}

} // namespace

void bind_radio(py::module& module)
{
    bind_transceiver(module);
    bind_air_transceiver(module);
}
