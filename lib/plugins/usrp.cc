// SPDX-License-Identifier: GPL-3.0-or-later
#include "common/require.h"
#include "io/drivers/usrp_keying.h"
#include "io/radio/stream_driver.h"

#include <fmt/format.h>
#include <numeric>
#include <thread>
#include <uhd/exception.hpp>
#include <uhd/usrp/multi_usrp.hpp>
#include <uhd/version.hpp>

namespace gr::hamnet70::io {
namespace {

using uhd::usrp::multi_usrp;
using Names = std::vector<std::string>;

// Every USRP has this rate exactly, with an even divider and so a flat passband.
constexpr double lowest_common_rate_hz = 400e3;
constexpr const char* shared_antenna = "TX/RX";
constexpr double usrp_timeout_s = 0.1;
constexpr double nanoseconds_per_s = 1e9;

bool contains(const Names& names, const std::string& name)
{
    return std::find(names.begin(), names.end(), name) != names.end();
}

/// Nothing if the driver's choice should stand.
std::optional<std::string>
choose_antenna(const char* parameter, const std::string& given, const Names& antennas)
{
    require(given.empty() || contains(antennas, given),
            fmt::format("{} must be one of {}", parameter, fmt::join(antennas, ", ")));
    const std::string wanted = given.empty() ? shared_antenna : given;
    return contains(antennas, wanted) ? std::optional(wanted) : std::nullopt;
}

/// A B200's analogue filters are 56 MHz wide unless set. Most daughterboards have only one width.
std::optional<double> choose_bandwidth(const uhd::meta_range_t& range, const RadioPlan& plan)
{
    if (range.empty() || range.start() >= range.stop())
        return std::nullopt;
    return std::clamp(2 * plan.width_hz(), range.start(), range.stop());
}

void wait_for_lock(const Names& sensors, const std::function<uhd::sensor_value_t()>& locked)
{
    const Time deadline = Clock::now() + seconds(2);
    while (contains(sensors, "lo_locked") && !locked().to_bool()) {
        if (Clock::now() > deadline)
            throw std::runtime_error("the USRP's oscillator does not lock at this frequency");
        std::this_thread::sleep_for(seconds(0.001));
    }
}

void set_up_keying(multi_usrp& usrp, const Ptt& ptt)
{
    const Names banks = usrp.get_gpio_banks(0);
    require(contains(banks, ptt.device), fmt::format("ptt: the USRP has no GPIO bank {}, only {}",
                                                     ptt.device, fmt::join(banks, ", ")));
    try {
        for (const UsrpGpioWrite& write : usrp_keying_writes(ptt))
            usrp.set_gpio_attr(ptt.device, write.attribute, write.value, write.mask, 0);
    } catch (const uhd::exception& error) {
        throw std::runtime_error(
            fmt::format("cannot use the PTT line '{}': {}", ptt.name, error.what()));
    }
}

void set_up(multi_usrp& usrp, const driver_config& config, const RadioPlan& plan)
{
    const radio_config& radio = plan.config;
    if (const auto antenna =
            choose_antenna("rx_antenna", config.rx_antenna, usrp.get_rx_antennas()))
        usrp.set_rx_antenna(*antenna);
    double rate_hz = radio.device_rate > 0
                         ? radio.device_rate
                         : radio.sample_rate * std::ceil(lowest_common_rate_hz / radio.sample_rate);
    usrp.set_rx_rate(rate_hz);
    if (radio.device_rate == 0 && usrp.get_rx_rate() < radio.sample_rate) // rounded down
        usrp.set_rx_rate(rate_hz *= 2);
    if (const auto width_hz = choose_bandwidth(usrp.get_rx_bandwidth_range(), plan))
        usrp.set_rx_bandwidth(*width_hz);
    if (radio.receive_only)
        return;

    if (plan.ptt.in_radio())
        set_up_keying(usrp, plan.ptt);
    if (const auto antenna =
            choose_antenna("tx_antenna", config.tx_antenna, usrp.get_tx_antennas()))
        usrp.set_tx_antenna(*antenna);
    usrp.set_tx_rate(rate_hz);
    if (const auto width_hz = choose_bandwidth(usrp.get_tx_bandwidth_range(), plan))
        usrp.set_tx_bandwidth(*width_hz);
}

/// The streams of a USRP. The device itself is slow to open, and outlives them.
class UsrpDriver final : public StreamDriver
{
public:
    UsrpDriver(multi_usrp::sptr usrp, bool transmits)
        : d_usrp(std::move(usrp)), d_transmits(transmits)
    {
    }

    ~UsrpDriver() override
    {
        try {
            if (d_receiver)
                d_receiver->issue_stream_cmd(uhd::stream_cmd_t::STREAM_MODE_STOP_CONTINUOUS);
        } catch (const std::exception&) {
            // The radio has been unplugged.
        }
    }

    RadioTraits traits() const override
    {
        const uhd::gain_range_t rx_gains = d_usrp->get_rx_gain_range();
        const uhd::gain_range_t tx_gains = d_transmits ? d_usrp->get_tx_gain_range() : rx_gains;
        const uhd::freq_range_t frequencies = d_usrp->get_rx_freq_range();
        return { .kind = RadioTraits::Kind::mixing,
                 .rx_rate_hz = d_usrp->get_rx_rate(),
                 .tx_rate_hz = d_transmits ? d_usrp->get_tx_rate() : d_usrp->get_rx_rate(),
                 .lowest_frequency_hz = frequencies.start(),
                 .highest_frequency_hz = frequencies.stop(),
                 .rx_gain = { rx_gains.start(), rx_gains.stop(),
                              std::midpoint(rx_gains.start(), rx_gains.stop()) },
                 .tx_gain = { tx_gains.start(), tx_gains.stop(), tx_gains.start() } };
    }

    RadioInfo info() const override
    {
        RadioInfo info{ { "driver", "UHD " + uhd::get_version_string() },
                        { "bandwidth", fmt::format("{:.0f}", d_usrp->get_rx_bandwidth()) } };
        const auto tree = d_usrp->get_tree();
        const auto text_at = [&](const std::string& name) -> std::string {
            const uhd::fs_path path = "/mboards/0/" + name;
            return tree->exists(path) ? tree->access<std::string>(path).get() : "";
        };
        try {
            const auto board = d_usrp->get_usrp_rx_info();
            info["hardware"] = board.get("mboard_id", "");
            info["serial"] = board.get("mboard_serial", "");
            info["details"] = board.get("rx_subdev_name", "");
            if (const std::string fpga = text_at("fpga_version"); !fpga.empty())
                info["firmware"] = fmt::format("{} (FPGA {})", text_at("fw_version"), fpga);
        } catch (const uhd::exception&) {
            // The families of USRPs keep these in different places, and none is needed to run.
        }
        return info;
    }

    StreamCentres tune(const ChannelTuning& rx, const ChannelTuning& tx) override
    {
        d_usrp->set_rx_freq({ rx.channel_hz, rx.oscillator_hz - rx.channel_hz });
        wait_for_lock(d_usrp->get_rx_sensor_names(),
                      [this] { return d_usrp->get_rx_sensor("lo_locked"); });
        if (!d_transmits)
            return { d_usrp->get_rx_freq(), tx.channel_hz };
        d_usrp->set_tx_freq({ tx.channel_hz, tx.oscillator_hz - tx.channel_hz });
        wait_for_lock(d_usrp->get_tx_sensor_names(),
                      [this] { return d_usrp->get_tx_sensor("lo_locked"); });
        return { d_usrp->get_rx_freq(), d_usrp->get_tx_freq() };
    }

    void set_rx_gain(double gain_db) override { d_usrp->set_rx_gain(gain_db); }

    Blocks activate(double tx_gain_db) override
    {
        const uhd::stream_args_t format("fc32");
        d_receiver = d_usrp->get_rx_stream(format);
        if (d_transmits) {
            unmute(tx_gain_db);
            d_sender = d_usrp->get_tx_stream(format);
        }
        d_receiver->issue_stream_cmd(uhd::stream_cmd_t::STREAM_MODE_START_CONTINUOUS);
        return { .write_samples = d_sender ? d_sender->get_max_num_samps() : 0 };
    }

    Received read(std::span<phy::Sample> out) override
    {
        uhd::rx_metadata_t report;
        const size_t count = d_receiver->recv(out.data(), out.size(), report, usrp_timeout_s, true);
        d_lost_samples |= report.error_code == uhd::rx_metadata_t::ERROR_CODE_OVERFLOW;
        return { count, count > 0 && std::exchange(d_lost_samples, false) };
    }

    // Between bursts its FPGA turns the transmitter off.
    void unmute(double tx_gain_db) override
    {
        if (std::exchange(d_tx_gain_db, tx_gain_db) != tx_gain_db)
            d_usrp->set_tx_gain(tx_gain_db);
    }

    size_t write(phy::SampleView samples, const Write& how) override
    {
        uhd::tx_metadata_t marks;
        marks.start_of_burst = how.begins_burst;
        marks.end_of_burst = how.ends_burst;
        marks.has_time_spec = how.start_ns.has_value();
        marks.time_spec = uhd::time_spec_t::from_ticks(how.start_ns.value_or(0), nanoseconds_per_s);
        try {
            return d_sender->send(samples.data(), samples.size(), marks, usrp_timeout_s);
        } catch (const std::runtime_error& error) {
            throw std::runtime_error(
                fmt::format("the USRP cannot transmit ({}); was it unplugged?", error.what()));
        }
    }

    int64_t clock_ns() override { return d_usrp->get_time_now().to_ticks(nanoseconds_per_s); }

    std::optional<Faults> take_faults() override
    {
        using Report = uhd::async_metadata_t;
        constexpr int max_reports = 1000;
        Faults faults;
        Report report{};
        for (int count = 0; count < max_reports && d_sender->recv_async_msg(report, 0); count++) {
            faults.underflows += report.event_code == Report::EVENT_CODE_UNDERFLOW ||
                                 report.event_code == Report::EVENT_CODE_UNDERFLOW_IN_PACKET;
            faults.late_bursts += report.event_code == Report::EVENT_CODE_TIME_ERROR;
        }
        return faults;
    }

private:
    const multi_usrp::sptr d_usrp;
    const bool d_transmits;
    uhd::rx_streamer::sptr d_receiver;
    uhd::tx_streamer::sptr d_sender;
    std::optional<double> d_tx_gain_db;
    bool d_lost_samples = false;
};

} // namespace

extern "C" __attribute__((visibility("default"))) void
hamnet70_find_usrp(const driver_config& config, const RadioPlan& plan, OpenDriver& open)
{
    multi_usrp::sptr usrp;
    try {
        usrp = multi_usrp::make(config.args);
    } catch (const uhd::key_error&) {
        throw std::runtime_error(fmt::format(
            "no USRP matches '{}'; uhd_find_devices lists those that are attached", config.args));
    }
    set_up(*usrp, config, plan);
    open = [usrp, transmits = !plan.config.receive_only] {
        return std::make_unique<UsrpDriver>(usrp, transmits);
    };
}

} // namespace gr::hamnet70::io
