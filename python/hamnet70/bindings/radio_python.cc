// SPDX-License-Identifier: GPL-3.0-or-later
#include "binding.h"

#include <gnuradio/hamnet70/air_channel.h>
#include <gnuradio/hamnet70/air_transceiver.h>
#include <gnuradio/hamnet70/hackrf_transceiver.h>
#include <gnuradio/hamnet70/pluto_transceiver.h>
#include <gnuradio/hamnet70/soapy_transceiver.h>
#include <gnuradio/hamnet70/usrp_transceiver.h>
#include <pybind11/complex.h>

namespace py = pybind11;
using namespace pybind11::literals;
using namespace gr::hamnet70;

#define OF_RADIO(name) FIELD_OF(radio, name)

namespace {

template <typename Block>
using RadioBinding = Binding<Block, adjustable_transceiver>;

void bind_base_classes(py::module& module)
{
    Binding<transceiver, gr::hier_block2>(module, "transceiver")
        .def("failure", &transceiver::failure)
        .def("info", &transceiver::info);

    using Radio = adjustable_transceiver;
    Binding<Radio, transceiver>(module, "adjustable_transceiver")
        .def("set_frequency", &Radio::set_frequency, "frequency"_a)
        .def("frequency", &Radio::frequency)
        .def("set_tx_frequency", &Radio::set_tx_frequency, "tx_frequency"_a)
        .def("tx_frequency", &Radio::tx_frequency)
        .def("set_ppm", &Radio::set_ppm, "ppm"_a)
        .def("ppm", &Radio::ppm)
        .def("set_rx_gain", &Radio::set_rx_gain, "rx_gain"_a)
        .def("rx_gain", &Radio::rx_gain)
        .def("set_tx_gain", &Radio::set_tx_gain, "tx_gain"_a)
        .def("tx_gain", &Radio::tx_gain)
        .def("set_dc_trim", &Radio::set_dc_trim, "dc_trim"_a)
        .def("dc_trim", &Radio::dc_trim)
        .def("set_iq_trim", &Radio::set_iq_trim, "iq_trim"_a)
        .def("iq_trim", &Radio::iq_trim)
        .def("status_json", &Radio::status_json);
}

void bind_air(py::module& module)
{
    RadioBinding<air_transceiver>(module, "air_transceiver")
        .init_from<air_config>(
            std::tuple(FIELD(socket), FIELD(sample_rate), FIELD(position), FIELD(receive_only),
                       FIELD_AS(ptt, ptt.line), FIELD_AS(ptt_lead, ptt.lead_s),
                       FIELD_AS(ptt_tail, ptt.tail_s)),
            std::tuple(FIELD(loss), FIELD(crystal_error), FIELD(bits), FIELD(callsign)));

    Binding<air_channel>(module, "air_channel")
        .init(&air_channel::make, "symbol_rate"_a = 100e3, "socket"_a = "")
        .def("socket", &air_channel::socket)
        .def("set_esn0", &air_channel::set_esn0, "esn0"_a)
        .def("set_cfo", &air_channel::set_cfo, "cfo"_a)
        .def("set_interferer", &air_channel::set_interferer, "kind"_a, "offset"_a = 0.0,
             "level"_a = 0.0);
}

template <typename Block, typename Config, typename... Own>
RadioBinding<Block> bind_real_radio(py::module& module, const char* name, Own... own)
{
    return RadioBinding<Block>(module, name)
        .template init_from<Config>(
            std::tuple(OF_RADIO(frequency), OF_RADIO(callsign)),
            std::tuple(own..., OF_RADIO(receive_only), OF_RADIO(allow_out_of_band),
                       OF_RADIO(sample_rate), OF_RADIO(symbol_rate), OF_RADIO(device_rate),
                       OF_RADIO(ppm), OF_RADIO(tuning_offset), OF_RADIO(tuning_above),
                       OF_RADIO(tx_frequency), OF_RADIO(dc_trim), OF_RADIO(iq_trim),
                       OF_RADIO(identify), OF_RADIO(max_burst_s), FIELD_AS(ptt, radio.ptt.line),
                       FIELD_AS(ptt_lead, radio.ptt.lead_s), FIELD_AS(ptt_tail, radio.ptt.tail_s),
                       OF_RADIO(antenna_power), OF_RADIO(deaf_time), OF_RADIO(reply_delay)));
}

/// In Python the gain is automatic unless one of the three is given.
struct HackrfKeywords : hackrf_config {
    std::optional<int> lna_gain;
    std::optional<int> vga_gain;

    void settle()
    {
        if (rx_gain && (lna_gain || vga_gain))
            throw py::value_error("give either rx_gain or lna_gain and vga_gain");
        hackrf_config::lna_gain = lna_gain.value_or(hackrf_config::lna_gain);
        hackrf_config::vga_gain = vga_gain.value_or(hackrf_config::vga_gain);
        automatic_gain = !lna_gain && !vga_gain;
    }
};

void bind_hackrf(py::module& module)
{
    bind_real_radio<hackrf_transceiver, HackrfKeywords>(
        module, "hackrf_transceiver", FIELD(serial), FIELD(rx_gain), FIELD(lna_gain),
        FIELD(vga_gain), FIELD(tx_gain), FIELD(rx_amp), FIELD(tx_amp))
        .def("set_lna_gain", &hackrf_transceiver::set_lna_gain, "lna_gain"_a)
        .def("lna_gain", &hackrf_transceiver::lna_gain)
        .def("set_vga_gain", &hackrf_transceiver::set_vga_gain, "vga_gain"_a)
        .def("vga_gain", &hackrf_transceiver::vga_gain);
}

template <typename Block>
void bind_with_driver(py::module& module, const char* name)
{
    bind_real_radio<Block, driver_config>(module, name, FIELD(args), FIELD(rx_gain), FIELD(tx_gain),
                                          FIELD(rx_antenna), FIELD(tx_antenna), FIELD(padding_s));
}

} // namespace

void bind_radio(py::module& module)
{
    bind_base_classes(module);
    bind_air(module);
    bind_hackrf(module);
    bind_with_driver<usrp_transceiver>(module, "usrp_transceiver");
    bind_with_driver<pluto_transceiver>(module, "pluto_transceiver");
    bind_with_driver<soapy_transceiver>(module, "soapy_transceiver");
}
