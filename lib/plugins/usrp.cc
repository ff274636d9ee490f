// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/radio/usrp_blocks.h"
#include "io/radio/gain_choice.h"
#include "io/radio/usrp_keying.h"

#include <algorithm>
#include <fmt/format.h>
#include <gnuradio/uhd/usrp_sink.h>
#include <gnuradio/uhd/usrp_source.h>
#include <thread>
#include <uhd/exception.hpp>
#include <uhd/version.hpp>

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

/// A B200's analogue filters are 56 MHz wide unless set. Most daughterboards have only one width.
void set_bandwidth(gr::uhd::usrp_block& usrp, const RadioPlan& plan)
{
    const ::uhd::freq_range_t range = usrp.get_bandwidth_range();
    if (!range.empty() && range.start() < range.stop())
        usrp.set_bandwidth(std::clamp(2 * plan.width_hz(), range.start(), range.stop()));
}

void set_up_keying(gr::uhd::usrp_block& usrp, const io::Ptt& ptt)
{
    const std::vector<std::string> banks = usrp.get_gpio_banks(0);
    require(std::find(banks.begin(), banks.end(), ptt.device) != banks.end(),
            fmt::format("ptt: the USRP has no GPIO bank {}, only {}", ptt.device,
                        fmt::join(banks, ", ")));
    try {
        for (const io::UsrpGpioWrite& write : io::usrp_keying_writes(ptt))
            usrp.set_gpio_attr(ptt.device, write.attribute, write.value, write.mask, 0);
    } catch (const ::uhd::exception& error) {
        throw std::runtime_error(
            fmt::format("cannot use the PTT line '{}': {}", ptt.name, error.what()));
    }
}

io::RadioInfo describe(gr::uhd::usrp_block& usrp, const RadioPlan& plan)
{
    io::RadioInfo info{
        { "driver", "UHD " + ::uhd::get_version_string() },
        { "device_rate", fmt::format("{:.0f}", usrp.get_samp_rate()) },
        { "oscillator", fmt::format("{:.0f}", plan.oscillator_hz()) },
        { "bandwidth", fmt::format("{:.0f}", usrp.get_bandwidth()) },
        { "rx_gain", fmt::format("{:g}", usrp.get_gain()) },
    };
    const auto tree = usrp.get_device()->get_tree();
    const auto text_at = [&](const std::string& name) -> std::string {
        const ::uhd::fs_path path = "/mboards/0/" + name;
        return tree->exists(path) ? tree->access<std::string>(path).get() : "";
    };
    try {
        const auto board = usrp.get_usrp_info();
        info["hardware"] = board.get("mboard_id", "");
        info["serial"] = board.get("mboard_serial", "");
        info["details"] = board.get("rx_subdev_name", "");
        if (const std::string fpga = text_at("fpga_version"); !fpga.empty())
            info["firmware"] = fmt::format("{} (FPGA {})", text_at("fw_version"), fpga);
    } catch (const ::uhd::exception&) {
        // The families of USRPs keep these in different places, and none is needed to run.
    }
    return info;
}

/// The USRP's own mixer undoes the oscillator's offset, so the stream is centred on the channel.
UsrpStream tune(const std::shared_ptr<gr::uhd::usrp_block>& usrp,
                const radio_config& config,
                const RadioPlan& plan)
{
    set_rate(*usrp, config);
    usrp->set_center_freq(::uhd::tune_request_t(plan.channel_hz, plan.oscillator_offset_hz), 0);
    set_bandwidth(*usrp, plan);
    wait_for_lock(*usrp);
    return { usrp, usrp->get_samp_rate(), usrp->get_center_freq() };
}

void open(const driver_config& config, const RadioPlan& plan, UsrpBlocks& blocks)
{
    const ::uhd::device_addr_t address(config.args);
    const ::uhd::stream_args_t format("fc32");

    const auto source = gr::uhd::usrp_source::make(address, format);
    set_antenna(*source, "rx_antenna", config.rx_antenna);
    blocks.source = tune(source, config.radio, plan);
    const ::uhd::gain_range_t rx_range = source->get_gain_range();
    source->set_gain(
        io::choose_gain("rx_gain", config.rx_gain, rx_range.start(), rx_range.stop(), 0.5));
    blocks.info = describe(*source, plan);
    if (config.radio.receive_only)
        return;

    const auto sink = gr::uhd::usrp_sink::make(address, format, usrp_length_tag);
    if (plan.ptt.in_radio())
        set_up_keying(*sink, plan.ptt);
    set_antenna(*sink, "tx_antenna", config.tx_antenna);
    blocks.sink = tune(sink, config.radio, plan);
    const ::uhd::gain_range_t tx_range = sink->get_gain_range();
    sink->set_gain(
        io::choose_gain("tx_gain", config.tx_gain, tx_range.start(), tx_range.stop(), 0));
    blocks.info["tx_gain"] = fmt::format("{:g}", sink->get_gain());
    // A B200 picks its master clock anew for each rate, which can change the other direction's.
    blocks.source.rate_hz = source->get_samp_rate();
}

} // namespace

extern "C" __GR_ATTR_EXPORT void
hamnet70_open_usrp(const driver_config& config, const RadioPlan& plan, UsrpBlocks& blocks)
{
    try {
        open(config, plan, blocks);
    } catch (const ::uhd::key_error&) {
        throw std::runtime_error(fmt::format(
            "no USRP matches '{}'; uhd_find_devices lists those that are attached", config.args));
    }
}

} // namespace gr::hamnet70
