// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/radio/stream_radio.h"

#include <stdexcept>

namespace gr::hamnet70::io {
namespace {

constexpr double queue_s = 1;

// The drivers report a burst's end too late to be of use (gr-uhd up to 100 ms), so it is
// reckoned from its length. This allows for the way to the radio and the leak's way back.
constexpr Duration round_trip = seconds(0.002);

// A driver that is this late in taking a burst has lost its device.
constexpr Duration transmit_grace = seconds(5);

} // namespace

StreamRadio::StreamRadio(const StreamRadioSettings& settings)
    : d_settings(settings),
      d_received(static_cast<size_t>(queue_s * settings.rx.device_rate_hz)),
      d_downconverter({ .input_rate_hz = settings.rx.device_rate_hz,
                        .output_rate_hz = settings.sample_rate_hz,
                        .offset_hz = settings.rx.offset_hz,
                        .passband_hz = settings.passband_hz }),
      d_upconverter({ settings.sample_rate_hz, settings.tx.device_rate_hz, settings.tx.offset_hz })
{
}

void StreamRadio::start()
{
    d_received.clear();
    d_streaming = false;
    const std::lock_guard lock(d_mutex);
    d_running = true;
}

void StreamRadio::stop() noexcept
{
    const std::lock_guard lock(d_mutex);
    d_running = false;
    d_changed.notify_all();
}

void StreamRadio::transmit(phy::SampleView burst)
{
    const ChannelPlacement& tx = d_settings.tx;
    std::unique_lock lock(d_mutex);
    d_burst.emplace(burst, d_upconverter, d_settings.padding_s);
    d_fetched = 0;
    d_changed.notify_all();

    const Duration airtime = seconds(static_cast<double>(d_burst->size()) / tx.device_rate_hz);
    const bool in_time = d_changed.wait_for(lock, airtime + transmit_grace, [this] {
        return !d_running || d_fetched == d_burst->size();
    });
    d_changed.wait_until(lock, d_first_fetch + airtime + round_trip, [this] { return !d_running; });
    d_burst.reset();
    d_received.mark_break();
    d_on_air = false;
    if (!in_time)
        throw std::runtime_error("the radio did not take a burst, and the watchdog has turned "
                                 "it off; was it unplugged?");
}

RadioInput StreamRadio::receive(Duration timeout)
{
    const auto [samples, after_break] = d_received.pop(timeout);
    if (samples.empty() && !d_on_air && d_received.starved())
        throw std::runtime_error("the radio delivers no more samples; was it unplugged?");
    RadioInput input{ .after_break = after_break };
    d_downconverter.process(samples, input.samples);
    return input;
}

RadioCounters StreamRadio::counters() const
{
    return { { "overflows", d_received.overflows() + d_driver_overflows } };
}

void StreamRadio::deliver(phy::SampleView samples, bool after_break)
{
    // A driver marks its first samples as it marks an overflow.
    const bool overflow = d_streaming.exchange(true) && after_break;
    if (overflow) {
        d_driver_overflows++;
        d_received.mark_break();
    }
    if (!d_on_air)
        d_received.push(samples);
}

std::optional<StreamRadio::Outgoing> StreamRadio::fetch(std::span<phy::Sample> out,
                                                        Duration timeout)
{
    std::unique_lock lock(d_mutex);
    const bool due = d_changed.wait_for(
        lock, timeout, [this] { return !d_running || (d_burst && d_fetched < d_burst->size()); });
    if (!d_running)
        return std::nullopt;
    if (!due)
        return Outgoing{};

    Outgoing outgoing{ .count = std::min(out.size(), d_burst->size() - d_fetched) };
    if (d_fetched == 0) {
        outgoing.burst_samples = d_burst->size();
        d_first_fetch = Clock::now();
        d_on_air = true;
    }
    d_burst->read(out.first(outgoing.count));
    d_fetched += outgoing.count;
    if (d_fetched == d_burst->size())
        d_changed.notify_all();
    return outgoing;
}

} // namespace gr::hamnet70::io
