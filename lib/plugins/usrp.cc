// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/radio/driver_blocks.h"

#include <algorithm>
#include <fmt/format.h>
#include <gnuradio/uhd/usrp_sink.h>
#include <gnuradio/uhd/usrp_source.h>
#include <thread>
#include <uhd/exception.hpp>

namespace gr::hamnet70 {
namespace {

// Every USRP has this rate exactly, with an even divider and so a flat passband.
constexpr double lowest_common_rate_hz = 400e3;
constexpr const char* shared_antenna = "TX/RX";

void set_rate(gr::uhd::usrp_block& usrp, const radio_config& config)
{
    if (config.device_rate > 0) {
        usrp.set_samp_rate(config.device_rate);
        return;
    }
    const double rate_hz =
        config.sample_rate * std::ceil(lowest_common_rate_hz / config.sample_rate);
    usrp.set_samp_rate(rate_hz);
    if (usrp.get_samp_rate() < config.sample_rate) // rounded down
        usrp.set_samp_rate(2 * rate_hz);
}

void set_antenna(gr::uhd::usrp_block& usrp, const char* name, const std::string& antenna)
{
    const std::vector<std::string> antennas = usrp.get_antennas();
    const std::string wanted = antenna.empty() ? shared_antenna : antenna;
    if (std::find(antennas.begin(), antennas.end(), wanted) != antennas.end())
        usrp.set_antenna(wanted);
    else
        require(antenna.empty(),
                fmt::format("{} must be one of {}", name, fmt::join(antennas, ", ")));
}

void wait_for_lock(gr::uhd::usrp_block& usrp)
{
    const std::vector<std::string> sensors = usrp.get_sensor_names();
    if (std::find(sensors.begin(), sensors.end(), "lo_locked") == sensors.end())
        return;
    const Time deadline = Clock::now() + seconds(2);
    while (!usrp.get_sensor("lo_locked").to_bool()) {
        if (Clock::now() > deadline)
            throw std::runtime_error("the USRP's oscillator does not lock at this frequency");
        std::this_thread::sleep_for(seconds(0.01));
    }
}

/// The USRP's own mixer undoes the oscillator's offset, so the stream is centred on the channel.
DriverStream tune(const std::shared_ptr<gr::uhd::usrp_block>& usrp,
                  const radio_config& config,
                  const RadioPlan& plan)
{
    set_rate(*usrp, config);
    usrp->set_center_freq(::uhd::tune_request_t(plan.channel_hz, plan.oscillator_offset_hz), 0);
    wait_for_lock(*usrp);
    return { usrp, usrp->get_samp_rate(), usrp->get_center_freq() };
}

void open(const driver_config& config, const RadioPlan& plan, DriverBlocks& blocks)
{
    const ::uhd::device_addr_t address(config.args);
    const ::uhd::stream_args_t format("fc32");

    const auto source = gr::uhd::usrp_source::make(address, format);
    set_antenna(*source, "rx_antenna", config.rx_antenna);
    blocks.source = tune(source, config.radio, plan);
    const ::uhd::gain_range_t rx_range = source->get_gain_range();
    source->set_gain(
        choose_gain("rx_gain", config.rx_gain, rx_range.start(), rx_range.stop(), 0.5));
    if (config.radio.receive_only)
        return;

    const auto sink = gr::uhd::usrp_sink::make(address, format, driver_length_tag);
    set_antenna(*sink, "tx_antenna", config.tx_antenna);
    blocks.sink = tune(sink, config.radio, plan);
    const ::uhd::gain_range_t tx_range = sink->get_gain_range();
    sink->set_gain(choose_gain("tx_gain", config.tx_gain, tx_range.start(), tx_range.stop(), 0));
    // A B200 picks its master clock anew for each rate, which can change the other direction's.
    blocks.source.rate_hz = source->get_samp_rate();
}

} // namespace

extern "C" __GR_ATTR_EXPORT void
hamnet70_open_usrp(const driver_config& config, const RadioPlan& plan, DriverBlocks& blocks)
{
    try {
        open(config, plan, blocks);
    } catch (const ::uhd::key_error&) {
        throw std::runtime_error(fmt::format(
            "no USRP matches '{}'; uhd_find_devices lists those that are attached", config.args));
    }
}

} // namespace gr::hamnet70
