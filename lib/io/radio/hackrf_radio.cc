// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/radio/hackrf_radio.h"

#include "common/require.h"

#include <fmt/core.h>
#include <hackrf.h>
#include <stdexcept>
#include <thread>
#include <volk/volk.h>

namespace gr::hamnet70::io {
namespace {

constexpr double usb_queue_s = 1;
constexpr size_t piece_bytes = 16384; // converted and filtered while in the cache
constexpr double narrowest_filter_hz = 1.75e6;

// The watchdog ends a transmission that outlasts its burst by this much. Once may be a hiccup of
// USB or the host, which an unattended station should survive.
constexpr Duration flush_grace = seconds(1);
constexpr int max_stalls_in_a_row = 3;

const HackrfSettings& checked(const HackrfSettings& settings)
{
    require_range("frequency", settings.oscillator_hz, 1e6, 6e9);
    require_range("device_rate", settings.channel.device_rate_hz,
                  std::max(2e6, settings.sample_rate_hz), 20e6);
    require(settings.lna_gain_db >= 0 && settings.lna_gain_db <= 40 &&
                settings.lna_gain_db % 8 == 0,
            "lna_gain must be 0, 8, 16, 24, 32 or 40");
    require(settings.vga_gain_db >= 0 && settings.vga_gain_db <= 62 &&
                settings.vga_gain_db % 2 == 0,
            "vga_gain must be an even number from 0 to 62");
    require_range("tx_gain", settings.tx_gain_db, 0, 47);
    require(!settings.rx_antenna_power || !settings.tx_antenna_power,
            "antenna power can key an amplifier or feed a preamplifier, but not both");
    return settings;
}

uint32_t filter_width_hz(const HackrfSettings& settings)
{
    // The library rounds down to a width that exists, and those are up to 1.43 times apart.
    const double needed_hz = 2 * (std::abs(settings.channel.offset_hz) + settings.passband_hz);
    return hackrf_compute_baseband_filter_bw(
        static_cast<uint32_t>(std::max(narrowest_filter_hz, 1.5 * needed_hz)));
}

/// The firmware confirms a stop at once and carries it out later, slowly if it has a display.
void wait_until_stopped(hackrf_device* device)
{
    constexpr uint32_t idle = 0;
    const Time deadline = Clock::now() + seconds(0.1);
    hackrf_m0_state state{};
    while (hackrf_get_m0_state(device, &state) == HACKRF_SUCCESS && state.active_mode != idle &&
           Clock::now() < deadline)
        std::this_thread::sleep_for(seconds(0.0002));
}

} // namespace

/// These run in libhackrf's thread, and the first transfers of a burst in hackrf_start_tx().
struct HackrfRadio::Callbacks {
    static int received(hackrf_transfer* transfer)
    {
        static_cast<HackrfRadio*>(transfer->rx_ctx)
            ->d_received.push({ reinterpret_cast<const int8_t*>(transfer->buffer),
                                static_cast<size_t>(transfer->valid_length) });
        return 0;
    }

    static int fill(hackrf_transfer* transfer)
    {
        // A transfer for which the callback reports the end is not sent, so the end comes alone.
        transfer->valid_length =
            static_cast<int>(static_cast<HackrfBurst*>(transfer->tx_ctx)
                                 ->next_transfer({ transfer->buffer,
                                                   static_cast<size_t>(transfer->buffer_length) }));
        return transfer->valid_length > 0 ? 0 : -1;
    }

    static void flushed(void* radio, int success)
    {
        static_cast<HackrfRadio*>(radio)->set_flush(success != 0 ? Flush::done : Flush::failed);
    }
};

HackrfRadio::HackrfRadio(const HackrfSettings& settings)
    : d_settings(checked(settings)),
      d_received(static_cast<size_t>(2 * usb_queue_s * settings.channel.device_rate_hz)),
      d_downconverter({ .input_rate_hz = settings.channel.device_rate_hz,
                        .output_rate_hz = settings.sample_rate_hz,
                        .offset_hz = settings.channel.offset_hz,
                        .passband_hz = settings.passband_hz }),
      d_upconverter(
          { settings.sample_rate_hz, settings.channel.device_rate_hz, settings.channel.offset_hz })
{
    if (!settings.receive_only)
        d_guardian.emplace([&] { const HackrfHandle closed_again(settings.serial); });
    try {
        open();
        d_info = describe();
    } catch (...) {
        close();
        throw;
    }
}

HackrfRadio::~HackrfRadio() { close(); }

void HackrfRadio::start()
{
    const std::lock_guard control(d_control);
    if (!d_device)
        open();
    d_received.clear();
    d_stalls_in_a_row = 0;
    start_receiving();
}

void HackrfRadio::stop() noexcept
{
    const std::lock_guard control(d_control);
    close();
    set_flush(Flush::failed);
}

void HackrfRadio::transmit(phy::SampleView burst)
{
    std::unique_lock control(d_control);
    if (d_mode != Mode::receiving)
        return;
    const Padding& padding = d_settings.padding;
    const Duration airtime = seconds(static_cast<double>(burst.size()) / d_settings.sample_rate_hz);
    d_burst.emplace(burst, d_upconverter, padding);
    try {
        send_burst(control, padding.before + airtime + padding.after);
    } catch (...) {
        close();
        throw;
    }
}

RadioInput HackrfRadio::receive(Duration timeout)
{
    const auto [bytes, after_break] = d_received.pop(timeout);
    if (bytes.empty())
        check_alive();
    RadioInput input{ .after_break = after_break };
    for (size_t at = 0; at < bytes.size(); at += piece_bytes) {
        d_piece.resize(std::min(piece_bytes, bytes.size() - at) / 2);
        volk_8i_s32f_convert_32f(reinterpret_cast<float*>(d_piece.data()), &bytes[at], 128,
                                 2 * d_piece.size());
        d_clipping.inspect(d_piece);
        d_downconverter.process(d_piece, input.samples);
    }
    return input;
}

RadioCounters HackrfRadio::counters() const
{
    return { { "overflows", d_received.overflows() },
             { "samples_clipped", d_clipping.clipped() },
             { "watchdog_stops", d_watchdog_stops } };
}

void HackrfRadio::open()
{
    hackrf_device* device = d_device.emplace(d_settings.serial).get();
    const HackrfFirmware firmware = d_device->firmware();
    if (firmware.locks_up() && !d_settings.receive_only)
        throw std::runtime_error(firmware.warning());
    if (d_guardian)
        d_guardian->arm(true);
    // An earlier program may have left it on. A board that has none refuses, which is as good.
    hackrf_set_antenna_enable(device, 0);
    // Setting the rate resets the filter.
    check_hackrf(hackrf_set_sample_rate(device, d_settings.channel.device_rate_hz), "set its rate");
    check_hackrf(hackrf_set_baseband_filter_bandwidth(device, filter_width_hz(d_settings)),
                 "set its filter");
    tune(firmware);
    check_hackrf(hackrf_set_lna_gain(device, d_settings.lna_gain_db), "set its LNA gain");
    check_hackrf(hackrf_set_vga_gain(device, d_settings.vga_gain_db), "set its VGA gain");
    check_hackrf(hackrf_set_txvga_gain(device, d_settings.tx_gain_db), "set its transmit gain");
    check_hackrf(hackrf_enable_tx_flush(device, Callbacks::flushed, this), "prepare to transmit");
}

// Firmware that skips retuning does apply explicit oscillators anew at each change of direction.
// Asking for another frequency between the directions would not do: the firmware confirms a stop
// before it has stopped, and could still tune for the old direction.
void HackrfRadio::tune(const HackrfFirmware& firmware)
{
    const auto frequency_hz = static_cast<uint64_t>(std::llround(d_settings.oscillator_hz));
    const auto oscillators = hackrf_oscillators_for(frequency_hz);
    if (firmware.may_skip_retuning() && !oscillators && !d_settings.receive_only)
        throw std::runtime_error(fmt::format(
            "above 2.1 GHz, a HackRF Pro with firmware {} could transmit megahertz off tune",
            firmware.version));
    d_tuned_explicitly = firmware.may_skip_retuning() && oscillators;
    check_hackrf(d_tuned_explicitly
                     ? hackrf_set_freq_explicit(d_device->get(), oscillators->intermediate_hz,
                                                oscillators->mixer_hz, RF_PATH_FILTER_LOW_PASS)
                     : hackrf_set_freq(d_device->get(), frequency_hz),
                 "tune");
}

RadioInfo HackrfRadio::describe() const
{
    const HackrfFirmware firmware = d_device->firmware();
    RadioInfo info{
        { "driver", fmt::format("libhackrf {}", hackrf_library_release()) },
        // The library may be older than the board.
        { "hardware", firmware.is_pro()
                          ? "HackRF Pro"
                          : hackrf_board_id_name(static_cast<hackrf_board_id>(firmware.board_id)) },
        { "firmware", fmt::format("{} (API {:x}.{:02x})", firmware.version, firmware.usb_api >> 8,
                                  firmware.usb_api & 0xFF) },
        { "serial", d_device->serial_number() },
        { "device_rate", fmt::format("{:.0f}", d_settings.channel.device_rate_hz) },
        { "oscillator", fmt::format("{:.0f}", d_settings.oscillator_hz) },
        { "bandwidth", std::to_string(filter_width_hz(d_settings)) },
        { "rx_gain", std::to_string(d_settings.lna_gain_db + d_settings.vga_gain_db) },
    };
    if (!d_settings.receive_only)
        info["tx_gain"] = std::to_string(d_settings.tx_gain_db);
    if (!firmware.warning().empty())
        info["warning"] = firmware.warning();
    return info;
}

void HackrfRadio::close()
{
    // The firmware still believes in the frequency that it last tuned to by itself, and would skip
    // that for the next program. It corrects this only while a stream runs.
    if (d_tuned_explicitly && d_mode == Mode::receiving)
        hackrf_set_freq(d_device->get(), std::llround(d_settings.oscillator_hz));
    const bool was_open = d_device.has_value();
    d_device.reset();
    d_mode = Mode::off;
    if (d_guardian && was_open)
        d_guardian->arm(false);
}

// One switch serves both amplifiers. When a stream stops, firmware up to 2024 turns it and the
// antenna's power off, and later firmware keeps both for the next stream.
void HackrfRadio::power_front_end(bool amplifier, bool antenna)
{
    if (amplifier || antenna)
        wait_until_stopped(d_device->get());
    check_hackrf(hackrf_set_amp_enable(d_device->get(), amplifier), "set its amplifier");
    if (d_settings.rx_antenna_power || d_settings.tx_antenna_power)
        check_hackrf(hackrf_set_antenna_enable(d_device->get(), antenna),
                     "switch its antenna power");
}

void HackrfRadio::start_receiving()
{
    d_received.mark_break();
    power_front_end(d_settings.rx_amp, d_settings.rx_antenna_power);
    check_hackrf(hackrf_start_rx(d_device->get(), Callbacks::received, this), "start receiving");
    d_mode = Mode::receiving;
}

void HackrfRadio::send_burst(std::unique_lock<std::mutex>& control, Duration airtime)
{
    hackrf_device* device = d_device->get();
    check_hackrf(hackrf_stop_rx(device), "stop receiving");
    d_mode = Mode::transmitting;
    set_flush(Flush::pending);
    power_front_end(d_settings.tx_amp, d_settings.tx_antenna_power);
    check_hackrf(hackrf_start_tx(device, Callbacks::fill, &*d_burst), "start transmitting");

    control.unlock();
    std::unique_lock lock(d_flush_mutex);
    d_flush_changed.wait_for(lock, airtime + flush_grace,
                             [this] { return d_flush != Flush::pending; });
    const bool flushed = d_flush == Flush::done;
    lock.unlock();
    control.lock();

    if (d_mode != Mode::transmitting)
        return;
    check_hackrf(hackrf_stop_tx(device), "stop transmitting");
    d_watchdog_stops += flushed ? 0 : 1;
    d_stalls_in_a_row = flushed ? 0 : d_stalls_in_a_row + 1;
    if (d_stalls_in_a_row >= max_stalls_in_a_row)
        throw std::runtime_error("the HackRF finishes no bursts, and the watchdog has turned it "
                                 "off; check its USB cable, power and firmware");
    start_receiving();
}

void HackrfRadio::set_flush(Flush flush)
{
    const std::lock_guard lock(d_flush_mutex);
    d_flush = flush;
    d_flush_changed.notify_all();
}

void HackrfRadio::check_alive()
{
    const std::lock_guard control(d_control);
    if (d_mode == Mode::receiving &&
        (hackrf_is_streaming(d_device->get()) != HACKRF_TRUE || d_received.starved()))
        throw std::runtime_error("the HackRF delivers no more samples; was it unplugged?");
}

} // namespace gr::hamnet70::io
