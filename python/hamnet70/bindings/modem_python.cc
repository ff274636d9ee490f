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

#include "bind_block.h"

namespace py = pybind11;
using namespace gr::hamnet70;

namespace {

void bind_complete_blocks(py::module& module)
{
    bind_block<transmitter>(module, "transmitter", R"(Frame PDUs to bursts of samples.

Port 'in' takes u8vector PDUs. The key 'modcod' (such as qpsk or 64qam-2/3) picks a frame's MODCOD, and
'end_of_burst' set to False holds the frame back to share a burst with the next.)")
        .def(py::init(&transmitter::make), py::arg("sample_rate") = 400e3,
             py::arg("symbol_rate") = 100e3, py::arg("offset") = 0.0, py::arg("modcod") = "auto",
             py::arg("append_crc") = false, py::arg("amplitude") = 0.38, py::arg("ramp_up") = 32,
             py::arg("idle") = 0, py::arg("ramp_down") = 16, py::arg("length_tag") = "packet_len",
             R"(Rates and offset are in Hz, ramps and idle in symbols, and the amplitude is RMS.

modcod is for PDUs that name none: one that 'hamnet70 modcods' lists, or auto for QPSK whenever the
frame fits and 16-QAM otherwise.
Set append_crc if the PDUs come without their CRC.)");

    bind_block<receiver>(module, "receiver", R"(Samples at any level to frame PDUs with a good CRC.

Port 'out' has the frames, with time_s, duration_s, modcod, esn0_db, cfo_hz and level_dbfs.
Port 'activity' reports packet_start and packet_lost, and 'symbols' feeds a constellation display.)")
        .def(py::init(&receiver::make), py::arg("sample_rate") = 400e3,
             py::arg("symbol_rate") = 100e3, py::arg("offset") = 0.0, py::arg("strip_crc") = false,
             "Rates are in Hz; offset is where the signal lies, in Hz from the centre.")
        .def("interference_json", &receiver::interference_json,
             "The carriers, modulated signals and impulses removed in the last two seconds.");
}

void bind_transmit_stages(py::module& module)
{
    bind_block<frame_check>(
        module, "frame_check",
        "Checks or appends the CRC of PDUs. Those that fail leave by port 'failed'.")
        .def(py::init(&frame_check::make), py::arg("mode") = "check",
             "mode is check, strip (check and remove) or append.");

    bind_block<whitener>(module, "whitener",
                         "XORs PDUs with the whitening key; doing it again undoes it.")
        .def(py::init(&whitener::make));

    bind_block<convolutional_encoder>(module, "convolutional_encoder",
                                      "Codes PDUs with the K=7 code at rate 3/4.")
        .def(py::init(&convolutional_encoder::make));

    bind_block<ldpc_encoder>(module, "ldpc_encoder", "Codes whitened PDUs for an LDPC MODCOD.")
        .def(py::init(&ldpc_encoder::make), py::arg("modcod") = "qpsk-1/2",
             "modcod is for PDUs that name none.");

    bind_block<burst_framer>(
        module, "burst_framer",
        "Coded PDUs to bursts: preamble, header, symbols, ramps and pulse shaping.")
        .def(py::init(&burst_framer::make), py::arg("sample_rate") = 400e3,
             py::arg("symbol_rate") = 100e3, py::arg("offset") = 0.0, py::arg("modcod") = "auto",
             py::arg("amplitude") = 0.38, py::arg("ramp_up") = 32, py::arg("idle") = 0,
             py::arg("ramp_down") = 16, py::arg("length_tag") = "packet_len",
             "The parameters are those of transmitter.");
}

void bind_receive_stages(py::module& module)
{
    bind_block<preamble_correlator>(
        module, "preamble_correlator",
        "Puts out the channel at two samples a symbol, with a tag for each preamble.")
        .def(py::init(&preamble_correlator::make), py::arg("sample_rate") = 400e3,
             py::arg("symbol_rate") = 100e3, py::arg("offset") = 0.0,
             "The parameters are those of receiver.");

    bind_block<header_decoder>(
        module, "header_decoder",
        "Reads the header behind each preamble tag, and puts out the packet's soft bits.")
        .def(py::init(&header_decoder::make), py::arg("symbol_rate") = 100e3,
             "symbol_rate, in Hz, scales the times and frequencies that are reported.");

    bind_block<viterbi_decoder>(
        module, "viterbi_decoder",
        "Decodes PDUs of soft bits (floats, positive for 1) or of packed hard bits.")
        .def(py::init(&viterbi_decoder::make));

    bind_block<ldpc_decoder>(
        module, "ldpc_decoder",
        "Decodes PDUs of log-likelihood ratios (floats, positive for 1) or of packed hard bits.")
        .def(py::init(&ldpc_decoder::make), py::arg("max_iterations") = 60,
             "The PDUs need the keys modcod and frame_bytes.");
}

} // namespace

void bind_modem(py::module& module)
{
    bind_complete_blocks(module);
    bind_transmit_stages(module);
    bind_receive_stages(module);
}
