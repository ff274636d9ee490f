// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/radio/driver_transceiver.h"
#include "blocks/radio/soapy_burst_sink.h"

#include <fmt/core.h>
#include <gnuradio/hamnet70/soapy_transceiver.h>
#include <gnuradio/soapy/sink.h>
#include <gnuradio/soapy/source.h>

namespace gr::hamnet70 {
namespace {

// An RTL-SDR, a PlutoSDR and a LimeSDR all have this rate.
constexpr double common_rate_hz = 2.4e6;

DriverStream tune(const std::shared_ptr<gr::soapy::block>& device,
                  const radio_config& config,
                  const RadioPlan& plan,
                  const std::string& antenna)
{
    const double width_hz = 2 * (std::abs(plan.oscillator_offset_hz) + plan.passband_hz);
    const double enough_hz = std::max({ common_rate_hz, 1.25 * width_hz, config.sample_rate });
    device->set_sample_rate(0, config.device_rate > 0 ? config.device_rate : enough_hz);
    if (!antenna.empty())
        device->set_antenna(0, antenna);
    device->set_frequency(0, plan.oscillator_hz());
    return { device, device->get_sample_rate(0), device->get_frequency(0) };
}

void set_gain(gr::soapy::block& device,
              const char* name,
              std::optional<double> gain_db,
              double default_share)
{
    // An automatic gain would wind up in the silence between bursts.
    if (device.has_gain_mode(0))
        device.set_gain_mode(0, false);
    const gr::soapy::range_t range = device.get_gain_range(0);
    device.set_gain(0, choose_gain(name, gain_db, range.minimum(), range.maximum(), default_share));
}

gr::soapy::source::sptr open_source(const std::string& args)
{
    require(!args.empty(), "args must name the radio, as in driver=lime");
    try {
        return gr::soapy::source::make(args, "fc32", 1);
    } catch (const std::runtime_error& error) {
        throw std::runtime_error(
            fmt::format("cannot open the radio '{}' ({}); SoapySDRUtil --find lists those that "
                        "are attached and have a driver installed",
                        args, error.what()));
    }
}

gr::soapy::sink::sptr open_sink(const std::string& args)
{
    try {
        return gr::soapy::sink::make(args, "fc32", 1);
    } catch (const std::invalid_argument&) {
        throw std::invalid_argument(fmt::format("the radio '{}' can only receive", args));
    }
}

void open_soapy(const driver_config& config, const RadioPlan& plan, DriverBlocks& blocks)
{
    const auto source = open_source(config.args);
    blocks.source = tune(source, config.radio, plan, config.rx_antenna);
    set_gain(*source, "rx_gain", config.rx_gain, 0.5);
    if (config.radio.receive_only)
        return;

    require(source->get_driver_key() != "HackRF",
            "a HackRF loses short bursts through SoapySDR; use hackrf_transceiver, --radio hackrf");
    const auto sink = open_sink(config.args); // for its settings only
    blocks.sink = tune(sink, config.radio, plan, config.tx_antenna);
    set_gain(*sink, "tx_gain", config.tx_gain, 0);
    blocks.sink.block = make_soapy_burst_sink(config.args);
}

} // namespace

soapy_transceiver::sptr soapy_transceiver::make(const driver_config& config)
{
    return make_driver_transceiver<soapy_transceiver>("soapy_transceiver", config, open_soapy);
}

} // namespace gr::hamnet70
