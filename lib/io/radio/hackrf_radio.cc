// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/radio/hackrf_radio.h"

#include "common/require.h"

#include <hackrf.h>
#include <stdexcept>
#include <volk/volk.h>

namespace gr::hamnet70::io {
namespace {

constexpr double queue_s = 1;
constexpr size_t piece_bytes = 16384; // converted and filtered while in the cache
constexpr double narrowest_filter_hz = 1.75e6;

// The watchdog ends a transmission that outlasts its burst by this much. Once may be a hiccup of
// USB or the host, which an unattended station should survive.
constexpr Duration transmit_grace = seconds(1);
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
    return settings;
}

uint32_t filter_width_hz(const HackrfSettings& settings)
{
    // The library rounds down to a width that exists, and those are up to 1.43 times apart.
    const double needed_hz = 2 * (std::abs(settings.channel.offset_hz) + settings.passband_hz);
    return hackrf_compute_baseband_filter_bw(
        static_cast<uint32_t>(std::max(narrowest_filter_hz, 1.5 * needed_hz)));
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
      d_received(static_cast<size_t>(2 * queue_s * settings.channel.device_rate_hz)),
      d_downconverter({ .input_rate_hz = settings.channel.device_rate_hz,
                        .output_rate_hz = settings.sample_rate_hz,
                        .offset_hz = settings.channel.offset_hz,
                        .passband_hz = settings.passband_hz }),
      d_upconverter(
          { settings.sample_rate_hz, settings.channel.device_rate_hz, settings.channel.offset_hz })
{
    open();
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
    d_burst.emplace(burst, d_upconverter);
    try {
        send_burst(control, seconds(static_cast<double>(burst.size()) / d_settings.sample_rate_hz));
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
        d_downconverter.process(d_piece, input.samples);
    }
    return input;
}

RadioCounters HackrfRadio::counters() const
{
    return { { "overflows", d_received.overflows() }, { "watchdog_stops", d_watchdog_stops } };
}

void HackrfRadio::open()
{
    hackrf_device* device = d_device.emplace(d_settings.serial).get();
    // Setting the rate resets the filter.
    check_hackrf(hackrf_set_sample_rate(device, d_settings.channel.device_rate_hz), "set its rate");
    check_hackrf(hackrf_set_baseband_filter_bandwidth(device, filter_width_hz(d_settings)),
                 "set its filter");
    check_hackrf(hackrf_set_freq(device, std::llround(d_settings.oscillator_hz)), "tune");
    check_hackrf(hackrf_set_lna_gain(device, d_settings.lna_gain_db), "set its LNA gain");
    check_hackrf(hackrf_set_vga_gain(device, d_settings.vga_gain_db), "set its VGA gain");
    check_hackrf(hackrf_set_txvga_gain(device, d_settings.tx_gain_db), "set its transmit gain");
    check_hackrf(hackrf_enable_tx_flush(device, Callbacks::flushed, this), "prepare to transmit");
}

void HackrfRadio::close()
{
    d_device.reset();
    d_mode = Mode::off;
}

// One switch serves both amplifiers, and the firmware opens it whenever a stream stops.
void HackrfRadio::start_receiving()
{
    d_received.mark_break();
    check_hackrf(hackrf_set_amp_enable(d_device->get(), d_settings.rx_amp), "set its amplifier");
    check_hackrf(hackrf_start_rx(d_device->get(), Callbacks::received, this), "start receiving");
    d_mode = Mode::receiving;
}

void HackrfRadio::send_burst(std::unique_lock<std::mutex>& control, Duration airtime)
{
    hackrf_device* device = d_device->get();
    check_hackrf(hackrf_stop_rx(device), "stop receiving");
    d_mode = Mode::transmitting;
    set_flush(Flush::pending);
    check_hackrf(hackrf_set_amp_enable(device, d_settings.tx_amp), "set its amplifier");
    check_hackrf(hackrf_start_tx(device, Callbacks::fill, &*d_burst), "start transmitting");

    control.unlock();
    std::unique_lock lock(d_flush_mutex);
    d_flush_changed.wait_for(lock, airtime + transmit_grace,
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
