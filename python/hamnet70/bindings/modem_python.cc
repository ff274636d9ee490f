// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/hamnet70/burst_framer.h>
#include <gnuradio/hamnet70/convolutional_encoder.h>
#include <gnuradio/hamnet70/frame_check.h>
#include <gnuradio/hamnet70/header_decoder.h>
#include <gnuradio/hamnet70/ldpc_decoder.h>
#include <gnuradio/hamnet70/ldpc_encoder.h>
#include <gnuradio/hamnet70/preamble_correlator.h>
#include <gnuradio/hamnet70/receiver.h>
#include <gnuradio/hamnet70/transmitter.h>
#include <gnuradio/hamnet70/viterbi_decoder.h>
#include <gnuradio/hamnet70/whitener.h>

#include "binding.h"

namespace py = pybind11;
using namespace py::literals;
using namespace gr::hamnet70;

namespace {

/// `own` are the fields that stand between the MODCOD and the amplitude.
template <typename Block, typename Config, typename... Own>
void bind_burst_source(py::module& module, const char* name, Own... own)
{
    BlockBinding<Block>(module, name)
        .template init_from<Config>(std::tuple(FIELD(sample_rate), FIELD(symbol_rate),
                                               FIELD(offset), FIELD(modcod), own...,
                                               FIELD(amplitude), FIELD(ramp_up), FIELD(idle),
                                               FIELD(ramp_down), FIELD(length_tag)),
                                    std::tuple(FIELD(continuous), FIELD(station)))
        .def("set_offset", &Block::set_offset, "offset"_a)
        .def("offset", &Block::offset)
        .def("set_amplitude", &Block::set_amplitude, "amplitude"_a)
        .def("amplitude", &Block::amplitude)
        .def("set_modcod", &Block::set_modcod, "modcod"_a)
        .def("modcod", &Block::modcod);
}

void bind_complete_blocks(py::module& module)
{
    bind_burst_source<transmitter, transmitter_config>(module, "transmitter", FIELD(append_crc));

    BlockBinding<receiver>(module, "receiver")
        .init_from<receiver_config>(
            std::tuple(FIELD(sample_rate), FIELD(symbol_rate), FIELD(offset), FIELD(strip_crc)),
            std::tuple(FIELD(length_tag), FIELD(station)))
        .def("set_offset", &receiver::set_offset, "offset"_a)
        .def("offset", &receiver::offset)
        .def("interference_json", &receiver::interference_json);
}

void bind_transmit_stages(py::module& module)
{
    BlockBinding<frame_check>(module, "frame_check").init(&frame_check::make, "mode"_a = "check");
    BlockBinding<whitener>(module, "whitener").init(&whitener::make);
    BlockBinding<convolutional_encoder>(module, "convolutional_encoder")
        .init(&convolutional_encoder::make);
    BlockBinding<ldpc_encoder>(module, "ldpc_encoder")
        .init(&ldpc_encoder::make, "modcod"_a = "qpsk-1/2")
        .def("set_modcod", &ldpc_encoder::set_modcod, "modcod"_a)
        .def("modcod", &ldpc_encoder::modcod);
    bind_burst_source<burst_framer, burst_config>(module, "burst_framer");
}

void bind_receive_stages(py::module& module)
{
    BlockBinding<preamble_correlator>(module, "preamble_correlator")
        .init(&preamble_correlator::make, "sample_rate"_a = 400e3, "symbol_rate"_a = 100e3,
              "offset"_a = 0.0)
        .def("set_offset", &preamble_correlator::set_offset, "offset"_a)
        .def("offset", &preamble_correlator::offset);
    BlockBinding<header_decoder>(module, "header_decoder")
        .init(&header_decoder::make, "symbol_rate"_a = 100e3);
    BlockBinding<viterbi_decoder>(module, "viterbi_decoder").init(&viterbi_decoder::make);
    BlockBinding<ldpc_decoder>(module, "ldpc_decoder")
        .init(&ldpc_decoder::make, "max_iterations"_a = 60);
}

} // namespace

void bind_modem(py::module& module)
{
    bind_complete_blocks(module);
    bind_transmit_stages(module);
    bind_receive_stages(module);
}
