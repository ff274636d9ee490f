// SPDX-License-Identifier: GPL-3.0-or-later
#include "radio/radio.h"

#include "cli/stop_signals.h"
#include "common/require.h"
#include "io/keying/ptt.h"
#include "phy/tx/transmitter.h"
#include "sim/channel/air_mixer.h"

#include <csignal>
#include <fmt/core.h>
#include <future>
#include <gnuradio/hamnet70/air_transceiver.h>
#include <gnuradio/hamnet70/hackrf_transceiver.h>
#include <gnuradio/hamnet70/receiver.h>
#include <gnuradio/hamnet70/soapy_transceiver.h>
#include <gnuradio/hamnet70/station.h>
#include <gnuradio/hamnet70/transmitter.h>
#include <gnuradio/hamnet70/usrp_transceiver.h>
#include <gnuradio/top_block.h>

namespace gr::hamnet70::app {
namespace {

// A radio is deaf for a few milliseconds after its burst; this leaves room for a slow host.
constexpr double default_reply_delay_s = 0.010;
// Each end may be a HackRF, which hears a 16.4 ms transfer late and takes time to switch.
constexpr Duration real_radio_latency = seconds(0.045);
// A PortaPack redraws its display at each switch, and the host cannot tell that one is fitted.
constexpr double hackrf_deaf_time_s = 0.025;
// Beyond its padding, a radio that streams drops 2 ms of what it hears; the rest is for the host.
constexpr double streaming_deaf_time_s = 0.009;
constexpr Duration failure_check_interval = seconds(0.1);
constexpr Duration driver_patience = seconds(30);

double sample_rate_hz(const RadioSettings& settings)
{
    return sim::air_samples_per_symbol * settings.symbol_rate_hz;
}

double default_deaf_time_s(const RadioSettings& settings, RadioKind kind)
{
    if (kind == RadioKind::air)
        return 0;
    if (kind == RadioKind::hackrf)
        return hackrf_deaf_time_s;
    return settings.padding_s.value_or(driver_config().padding_s) + streaming_deaf_time_s;
}

transmitter::sptr make_transmitter(const RadioSettings& settings)
{
    const phy::BurstShape& shape = settings.shape;
    return transmitter::make(sample_rate_hz(settings), settings.symbol_rate_hz, 0, "auto", false,
                             phy::TransmitterConfig().amplitude, static_cast<int>(shape.ramp_up),
                             static_cast<int>(shape.idle), static_cast<int>(shape.ramp_down));
}

radio_config to_radio_config(const RadioSettings& settings, const std::string& callsign)
{
    return { .frequency = settings.frequency_hz.value_or(0),
             .callsign = callsign,
             .receive_only = settings.use == RadioUse::listen,
             .allow_out_of_band = settings.allow_out_of_band,
             .sample_rate = sample_rate_hz(settings),
             .symbol_rate = settings.symbol_rate_hz,
             .device_rate = settings.device_rate_hz.value_or(0),
             .ppm = settings.ppm,
             .tuning_offset = settings.tuning_offset_hz.value_or(0),
             .max_burst_s = settings.max_burst_s.value_or(0),
             .ptt = settings.ptt,
             .antenna_power = settings.antenna_power };
}

int whole_db(const char* option, std::optional<double> gain_db, int highest_db, int default_db)
{
    require_range(option, gain_db.value_or(0), 0, highest_db);
    return static_cast<int>(std::lround(gain_db.value_or(default_db)));
}

transceiver::sptr
open_hackrf(const RadioSettings& settings, const radio_config& radio, const std::string& serial)
{
    hackrf_config config{ .radio = radio, .serial = serial };
    if (settings.rx_gain_db) {
        // Shared about evenly. The amplifier is never turned on unasked.
        const int total_db = whole_db("--rx-gain", settings.rx_gain_db, 102, 0);
        config.lna_gain = std::min(total_db / 16 * 8, 40);
        config.vga_gain = (total_db - config.lna_gain) / 2 * 2;
    }
    config.lna_gain = whole_db("--lna-gain", settings.lna_gain_db, 40, config.lna_gain);
    config.vga_gain = whole_db("--vga-gain", settings.vga_gain_db, 62, config.vga_gain);
    config.tx_gain = whole_db("--tx-gain", settings.tx_gain_db, 47, config.tx_gain);
    config.rx_amp = settings.rx_amp;
    config.tx_amp = settings.tx_amp;
    return hackrf_transceiver::make(config);
}

transceiver::sptr
open_radio(const RadioSettings& settings, const RadioName& name, const std::string& callsign)
{
    const radio_config radio = to_radio_config(settings, callsign);
    if (name.kind == RadioKind::air)
        return air_transceiver::make({ .socket = name.argument,
                                       .sample_rate = radio.sample_rate,
                                       .position = name.position,
                                       .receive_only = radio.receive_only,
                                       .ptt = radio.ptt });
    if (name.kind == RadioKind::hackrf)
        return open_hackrf(settings, radio, name.argument);

    driver_config config{ .radio = radio,
                          .args = name.argument,
                          .rx_gain = settings.rx_gain_db,
                          .tx_gain = settings.tx_gain_db,
                          .rx_antenna = settings.rx_antenna,
                          .tx_antenna = settings.tx_antenna };
    config.padding_s = settings.padding_s.value_or(config.padding_s);
    if (name.kind == RadioKind::uhd)
        return usrp_transceiver::make(config);
    return soapy_transceiver::make(config);
}

/// GNU Radio waits for ever for a driver that throws while it starts, and gr-uhd's source never
/// stops while its device reports errors. The thread that hangs there cannot be ended by itself.
void finish_or_exit(const char* verb, const std::function<void()>& action)
{
    auto finished = std::async(std::launch::async, action);
    if (finished.wait_for(driver_patience) == std::future_status::timeout) {
        fmt::print(stderr, "hamnet70: the radio's driver does not {}; was it unplugged?\n", verb);
        std::_Exit(EXIT_FAILURE);
    }
    finished.get();
}

} // namespace

Radio::Radio(const RadioSettings& settings, const std::string& callsign, Modem modem)
    : d_symbol_rate_hz(settings.symbol_rate_hz)
{
    const RadioName name = check_radio_settings(settings, callsign);
    const bool transmits = settings.use == RadioUse::transmit;
    const bool real = name.kind != RadioKind::air;
    d_reply_delay = seconds(settings.reply_delay_s.value_or(real ? default_reply_delay_s : 0));
    d_latency = d_reply_delay + (real ? real_radio_latency : Duration{});

    d_deaf_time = seconds(settings.deaf_time_s.value_or(default_deaf_time_s(settings, name.kind)));
    const io::Ptt ptt = io::parse_ptt(settings.ptt);
    d_ptt_lead = ptt.lead;
    d_ptt_tail = ptt.tail;
    d_kind = name.kind;

    catch_stop_signals();
    if (transmits && (real || ptt.kind != io::Ptt::Kind::none))
        std::signal(SIGTSTP, SIG_IGN); // Ctrl-Z within a burst would leave the radio keyed

    d_transceiver = open_radio(settings, name, callsign);
    d_flowgraph = gr::make_top_block("hamnet70");
    if (modem == Modem::of_station)
        return;
    d_receiver = receiver::make(sample_rate_hz(settings), d_symbol_rate_hz);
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
}

gr::basic_block_sptr Radio::transmitter() const { return d_transmitter; }
receiver::sptr Radio::receiver() const { return d_receiver; }
gr::basic_block_sptr Radio::transceiver() const { return d_transceiver; }

double Radio::sample_rate() const { return sim::air_samples_per_symbol * d_symbol_rate_hz; }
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

void Radio::start()
{
    finish_or_exit("start", [this] { d_flowgraph->start(); });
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
}

void Radio::stop()
{
    // A driver whose device has gone may throw while it stops, where nothing can catch that.
    if (!d_transceiver->failure().empty())
        std::set_terminate([] { std::_Exit(EXIT_FAILURE); });
    d_flowgraph->stop();
    finish_or_exit("stop", [this] { d_flowgraph->wait(); });
}

} // namespace gr::hamnet70::app
