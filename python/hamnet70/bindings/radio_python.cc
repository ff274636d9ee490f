// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/hamnet70/air_transceiver.h>
#include <gnuradio/hamnet70/hackrf_transceiver.h>
#include <gnuradio/hamnet70/soapy_transceiver.h>
#include <gnuradio/hamnet70/usrp_transceiver.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

namespace py = pybind11;
using namespace pybind11::literals;
using namespace gr::hamnet70;

namespace {

using Seconds = std::optional<double>;

constexpr const char* ptt_parameters = R"(
ptt: the line that keys an amplifier: rigctld:HOST:PORT, rts:DEVICE, dtr:DEVICE, gpio:CHIP:LINE,
    usrp-gpio:[BANK:]PIN or a HackRF's antenna-power; ",inverted" may follow a pin
ptt_lead, ptt_tail: seconds that it is keyed before and after the signal; None takes 0.02 and 0.005)";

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
             "Why the radio stopped working; empty while it works.")
        .def("info", &transceiver::info, "Driver, hardware, firmware and settings, as a dict.");
}

void bind_air_transceiver(py::module& module)
{
    const air_config defaults;
    std::string doc = R"(A radio on the simulated channel that 'hamnet70 air' runs.

socket: the path given to 'hamnet70 air'
sample_rate: four times the channel's symbol rate, in Hz
position: stations hear each other up to one position apart
receive_only: the block then has no input)";
    doc += ptt_parameters;
    TransceiverClass<air_transceiver>(module, "air_transceiver", doc.c_str())
        .def(py::init([](std::string socket, double sample_rate, int position, bool receive_only,
                         const std::string& ptt, Seconds ptt_lead, Seconds ptt_tail) {
                 return air_transceiver::make({ std::move(socket),
                                                sample_rate,
                                                position,
                                                receive_only,
                                                { ptt, ptt_lead, ptt_tail } });
             }),
             "socket"_a, "sample_rate"_a = defaults.sample_rate, "position"_a = defaults.position,
             "receive_only"_a = defaults.receive_only, "ptt"_a = "", "ptt_lead"_a = py::none(),
             "ptt_tail"_a = py::none());
}

constexpr const char* radio_parameters = R"(
frequency: centre of the channel, in Hz
callsign: the operator's; a placeholder such as N0CALL is refused
receive_only: the block then has no input, and needs no callsign
allow_out_of_band: transmit outside 420 to 450 MHz
sample_rate: of the block's input and output, in Hz
symbol_rate: sets the width of the channel, in Hz
device_rate: the radio's own sample rate, in Hz; 0 chooses one
ppm: how fast the radio's crystal runs
tuning_offset: distance from the channel to the oscillator, in Hz; 0 chooses 300 kHz
max_burst_s: the watchdog cuts off a longer burst; 0 chooses 5 s
antenna_power: feed a preamplifier while receiving, on a HackRF or an RTL-SDR)";

/// Binds a block whose Config is a radio_config followed by fields of the types Own.
template <typename Block, typename Config, typename... Own, typename... Keywords>
void bind_real_radio(py::module& module, const char* name, std::string doc, Keywords... keywords)
{
    const radio_config defaults;
    doc += radio_parameters;
    doc += ptt_parameters;
    TransceiverClass<Block>(module, name, doc.c_str())
        .def(py::init([](double frequency, const std::string& callsign, Own... own,
                         bool receive_only, bool allow_out_of_band, double sample_rate,
                         double symbol_rate, double device_rate, double ppm, double tuning_offset,
                         double max_burst_s, const std::string& ptt, Seconds ptt_lead,
                         Seconds ptt_tail, bool antenna_power) {
                 return Block::make(
                     Config{ { frequency, callsign, receive_only, allow_out_of_band, sample_rate,
                               symbol_rate, device_rate, ppm, tuning_offset, max_burst_s,
                               ptt_config{ ptt, ptt_lead, ptt_tail }, antenna_power },
                             own... });
             }),
             "frequency"_a, "callsign"_a = "", py::kw_only(), keywords...,
             "receive_only"_a = defaults.receive_only,
             "allow_out_of_band"_a = defaults.allow_out_of_band,
             "sample_rate"_a = defaults.sample_rate, "symbol_rate"_a = defaults.symbol_rate,
             "device_rate"_a = defaults.device_rate, "ppm"_a = defaults.ppm,
             "tuning_offset"_a = defaults.tuning_offset, "max_burst_s"_a = defaults.max_burst_s,
             "ptt"_a = "", "ptt_lead"_a = py::none(), "ptt_tail"_a = py::none(),
             "antenna_power"_a = defaults.antenna_power);
}

void bind_hackrf_transceiver(py::module& module)
{
    const hackrf_config defaults;
    bind_real_radio<hackrf_transceiver, hackrf_config, std::string, int, int, int, bool, bool>(
        module, "hackrf_transceiver", R"(A HackRF that receives, and transmits each burst whole.

serial: the last digits of the serial number; empty takes the first HackRF
lna_gain: receive, 0 to 40 dB in steps of 8
vga_gain: receive, 0 to 62 dB in steps of 2
tx_gain: 0 to 47 dB
rx_amp, tx_amp: the 11 dB amplifiers)",
        "serial"_a = defaults.serial, "lna_gain"_a = defaults.lna_gain,
        "vga_gain"_a = defaults.vga_gain, "tx_gain"_a = defaults.tx_gain,
        "rx_amp"_a = defaults.rx_amp, "tx_amp"_a = defaults.tx_amp);
}

template <typename Block>
void bind_driver_transceiver(py::module& module, const char* name, const std::string& summary)
{
    using Gain = std::optional<double>;
    const driver_config defaults;
    bind_real_radio<Block, driver_config, std::string, Gain, Gain, std::string, std::string,
                    double>(module, name, summary + R"(

args: the driver's device arguments
rx_gain: in dB; None takes the middle of the range
tx_gain: in dB; None takes the lowest
rx_antenna, tx_antenna: empty takes TX/RX on a USRP, else the driver's choice
padding_s: silence around each burst, while the radio switches)",
                            "args"_a = defaults.args, "rx_gain"_a = defaults.rx_gain,
                            "tx_gain"_a = defaults.tx_gain, "rx_antenna"_a = defaults.rx_antenna,
                            "tx_antenna"_a = defaults.tx_antenna,
                            "padding_s"_a = defaults.padding_s);
}

} // namespace

void bind_radio(py::module& module)
{
    bind_transceiver(module);
    bind_air_transceiver(module);
    bind_hackrf_transceiver(module);
    bind_driver_transceiver<usrp_transceiver>(module, "usrp_transceiver",
                                              "A USRP on one antenna, through gr-uhd.");
    bind_driver_transceiver<soapy_transceiver>(
        module, "soapy_transceiver",
        "A PlutoSDR, LimeSDR or, to listen, RTL-SDR, through SoapySDR.");
}
