// SPDX-License-Identifier: GPL-3.0-or-later
#include "radio/radio.h"

#include "common/require.h"
#include "common/text.h"
#include "io/keying/ptt.h"
#include "phy/tx/transmitter.h"
#include "service/block_log.h"
#include "service/output.h"
#include "service/signals.h"

#include <csignal>
#include <fmt/core.h>
#include <future>
#include <gnuradio/hamnet70/air_transceiver.h>
#include <gnuradio/hamnet70/hackrf_transceiver.h>
#include <gnuradio/hamnet70/pluto_transceiver.h>
#include <gnuradio/hamnet70/receiver.h>
#include <gnuradio/hamnet70/soapy_transceiver.h>
#include <gnuradio/hamnet70/station.h>
#include <gnuradio/hamnet70/transmitter.h>
#include <gnuradio/hamnet70/usrp_transceiver.h>
#include <gnuradio/top_block.h>
#include <nlohmann/json.hpp>

namespace gr::hamnet70::app {
namespace {

constexpr Duration failure_check_interval = seconds(0.1);
constexpr Duration start_patience = seconds(30);
constexpr Duration driver_stop_patience = seconds(12);

transmitter::sptr make_transmitter(const RadioSettings& settings)
{
    const phy::BurstShape& shape = settings.shape;
    return transmitter::make(settings.sample_rate_hz(), settings.symbol_rate_hz, 0, "auto", false,
                             phy::TransmitterConfig().amplitude, static_cast<int>(shape.ramp_up),
                             static_cast<int>(shape.idle), static_cast<int>(shape.ramp_down));
}

radio_config to_radio_config(const RadioSettings& settings, const std::string& callsign)
{
    return { .frequency = settings.frequency_hz.value_or(0),
             .callsign = callsign,
             .receive_only = settings.use == RadioUse::listen,
             .allow_out_of_band = settings.allow_out_of_band,
             .sample_rate = settings.sample_rate_hz(),
             .symbol_rate = settings.symbol_rate_hz,
             .device_rate = settings.device_rate_hz.value_or(0),
             .ppm = settings.ppm,
             .tuning_offset = settings.tuning_offset_hz.value_or(0),
             .max_burst_s = settings.max_burst_s.value_or(0),
             .ptt = settings.ptt,
             .antenna_power = settings.antenna_power,
             .tuning_above = settings.tuning_above,
             .tx_frequency = settings.tx_frequency_hz.value_or(0),
             .dc_trim = settings.dc_trim,
             .iq_trim = settings.iq_trim,
             .identify = !settings.no_identification,
             .deaf_time = settings.deaf_time_s,
             .reply_delay = settings.reply_delay_s };
}

int whole_db(const char* option, std::optional<double> gain_db, int highest_db, int default_db)
{
    require_range(option, gain_db.value_or(0), 0, highest_db);
    return static_cast<int>(std::lround(gain_db.value_or(default_db)));
}

adjustable_transceiver::sptr
open_hackrf(const RadioSettings& settings, const radio_config& radio, const std::string& serial)
{
    hackrf_config config{ .radio = radio,
                          .serial = serial,
                          .automatic_gain = !settings.lna_gain_db && !settings.vga_gain_db,
                          .rx_gain = settings.rx_gain_db };
    config.lna_gain = whole_db("--lna-gain", settings.lna_gain_db, 40, config.lna_gain);
    config.vga_gain = whole_db("--vga-gain", settings.vga_gain_db, 62, config.vga_gain);
    config.tx_gain = whole_db("--tx-gain", settings.tx_gain_db, 47, config.tx_gain);
    config.rx_amp = settings.rx_amp;
    config.tx_amp = settings.tx_amp;
    return hackrf_transceiver::make(config);
}

adjustable_transceiver::sptr
open_air(const RadioSettings& settings, const radio_config& radio, air_config config)
{
    config.sample_rate = radio.sample_rate;
    config.receive_only = radio.receive_only;
    config.ptt = radio.ptt;
    config.callsign = radio.identify ? radio.callsign : "";
    config.deaf_time = radio.deaf_time;
    config.reply_delay = radio.reply_delay;
    auto block = air_transceiver::make(config);
    if (config.bits != 0)
        block->set_rx_gain(settings.rx_gain_db);
    return block;
}

adjustable_transceiver::sptr
open_radio(const RadioSettings& settings, const RadioName& name, const std::string& callsign)
{
    const radio_config radio = to_radio_config(settings, callsign);
    if (name.kind == RadioKind::air)
        return open_air(settings, radio, name.air);
    if (name.kind == RadioKind::hackrf)
        return open_hackrf(settings, radio, name.argument);

    driver_config config{ .radio = radio,
                          .args = name.argument,
                          .rx_gain = settings.rx_gain_db,
                          .tx_gain = settings.tx_gain_db,
                          .rx_antenna = settings.rx_antenna,
                          .tx_antenna = settings.tx_antenna };
    config.padding_s = settings.padding_s.value_or(config.padding_s);
    if (name.kind == RadioKind::pluto)
        return pluto_transceiver::make(config);
    if (name.kind == RadioKind::uhd)
        return usrp_transceiver::make(config);
    return soapy_transceiver::make(config);
}

std::string no_resources(std::string_view cause)
{
    return fmt::format(
        "a part of the flowgraph has failed: {}. If resources are lacking, raise the limits on "
        "threads and memory (ulimit -u and -v, or TasksMax in a unit)",
        cause);
}

[[noreturn]] void exit_at_once(std::string_view reason)
{
    log("hamnet70: {}", reason);
    standard_error().drain();
    std::_Exit(EXIT_FAILURE);
}

/// A driver whose device has gone may hang, and GNU Radio waits for ever for a block that has
/// failed to start. Such a thread cannot be ended by itself.
void finish_or_exit(const char* verb, Duration patience, const std::function<void()>& action)
{
    const std::string known_failure = block_failure();
    const Time limit = Clock::now() + patience;
    try {
        auto finished = std::async(std::launch::async, action);
        while (finished.wait_for(failure_check_interval) == std::future_status::timeout) {
            if (block_failure() != known_failure)
                exit_at_once(no_resources(block_failure()));
            if (Clock::now() > limit)
                exit_at_once(
                    fmt::format("the radio's driver does not {}; was it unplugged?", verb));
        }
        finished.get();
    } catch (const std::exception& error) {
        exit_at_once(no_resources(printable(error.what())));
    }
}

} // namespace

Radio::Radio(const RadioSettings& settings, const std::string& callsign, Modem modem)
    : d_symbol_rate_hz(settings.symbol_rate_hz), d_sample_rate_hz(settings.sample_rate_hz())
{
    const RadioName name = check_radio_settings(settings, callsign);
    const bool transmits = settings.use == RadioUse::transmit;
    const bool real = name.kind != RadioKind::air;
    const io::Ptt ptt = io::parse_ptt(settings.ptt);
    d_ptt_lead = ptt.lead;
    d_ptt_tail = ptt.tail;
    d_kind = name.kind;
    d_has_converter = name.air.bits != 0;

    catch_stop_signals();
    if (transmits && (real || ptt.kind != io::Ptt::Kind::none))
        std::signal(SIGTSTP, SIG_IGN); // Ctrl-Z within a burst would leave the radio keyed

    d_transceiver = open_radio(settings, name, callsign);
    d_flowgraph = gr::make_top_block("hamnet70");
    if (modem == Modem::of_station)
        return;
    d_receiver = receiver::make(settings.sample_rate_hz(), d_symbol_rate_hz);
    d_flowgraph->connect(d_transceiver, 0, d_receiver, 0);
    if (transmits) {
        d_transmitter = make_transmitter(settings);
        d_flowgraph->connect(d_transmitter, 0, d_transceiver, 0);
    }
}

Radio::~Radio() { stop(); }

void Radio::attach(const station::sptr& block)
{
    d_transmitter = block->transmitter();
    d_receiver = block->receiver();
    d_flowgraph->connect(d_transceiver, 0, block, 0);
    d_flowgraph->connect(block, 0, d_transceiver, 0);
    d_flowgraph->msg_connect(d_transceiver, "tx_done", block, "tx_done");
    d_flowgraph->msg_connect(block, "radio_command", d_transceiver, "command");
}

gr::basic_block_sptr Radio::transmitter() const { return d_transmitter; }
receiver::sptr Radio::receiver() const { return d_receiver; }

Duration Radio::reply_delay() const { return seconds(status().at("reply_delay_s")); }

nlohmann::ordered_json Radio::status() const
{
    return nlohmann::ordered_json::parse(d_transceiver->status_json());
}

void Radio::add_to_status(nlohmann::ordered_json& whole) const
{
    const auto own = status();
    whole["radio"] = own;
    for (const auto& problem : own.at("problems"))
        whole["problems"].push_back(problem);
    whole["interference"] = nlohmann::ordered_json::parse(interference_json());
    for (const auto& [name, value] : counters())
        whole["counters"][name] = value;
    whole["counters"]["output.dropped_lines"] = lines_dropped();
}

std::map<std::string, std::string> Radio::info() const { return d_transceiver->info(); }

std::map<std::string, uint64_t> Radio::counters() const
{
    std::map<std::string, uint64_t> all;
    const auto add = [&all](const std::string& prefix, const auto& block) {
        if (block)
            for (const auto& [name, value] : block->counters())
                all[prefix + name] = value;
    };
    add("radio.", d_transceiver);
    add("transmitter.", d_transmitter);
    add("receiver.", d_receiver);
    return all;
}

std::string Radio::interference_json() const { return d_receiver->interference_json(); }

uint64_t Radio::progress() const { return d_transceiver->counters().at("samples_received"); }

void Radio::retune(const RadioSettings& from, const RadioSettings& to)
{
    // The simulated channel ignores what only a real radio has.
    const bool real = d_kind != RadioKind::air;
    const auto change = [&](auto RadioSettings::*setting, bool has_it, const auto& set) {
        if (has_it && from.*setting != to.*setting)
            set(to.*setting);
    };
    adjustable_transceiver& radio = *d_transceiver;
    change(&RadioSettings::frequency_hz, real, [&](auto hz) { radio.set_frequency(hz.value()); });
    change(&RadioSettings::tx_frequency_hz, real,
           [&](auto hz) { radio.set_tx_frequency(hz.value_or(0)); });
    change(&RadioSettings::ppm, real, [&](double ppm) { radio.set_ppm(ppm); });
    change(&RadioSettings::rx_gain_db, real || d_has_converter,
           [&](auto db) { radio.set_rx_gain(db); });
    change(&RadioSettings::tx_gain_db, real, [&](auto db) { radio.set_tx_gain(db); });
    change(&RadioSettings::dc_trim, real, [&](auto trim) { radio.set_dc_trim(trim); });
    change(&RadioSettings::iq_trim, real, [&](auto trim) { radio.set_iq_trim(trim); });
}

void Radio::start()
{
    finish_or_exit("start", start_patience, [this] { d_flowgraph->start(); });
}

bool Radio::wait(Duration timeout)
{
    for (;; timeout -= failure_check_interval) {
        // The signal comes first: whatever stops a station often stops its channel too.
        if (wait_for_stop_signal(std::min(timeout, failure_check_interval)))
            return true;
        check();
        if (timeout <= failure_check_interval)
            return false;
    }
}

void Radio::check()
{
    if (const std::string failure = d_transceiver->failure(); !failure.empty())
        throw std::runtime_error(failure);
    if (const std::string failure = block_failure(); !failure.empty())
        throw std::runtime_error(no_resources(failure));
}

void Radio::stop()
{
    // A driver whose device has gone may throw while it stops, where nothing can catch that.
    if (!d_transceiver->failure().empty())
        std::set_terminate([] { std::_Exit(EXIT_FAILURE); });
    d_flowgraph->stop();
    finish_or_exit("stop", driver_stop_patience, [this] { d_flowgraph->wait(); });
}

} // namespace gr::hamnet70::app
