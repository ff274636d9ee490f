// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/radio/stream_radio.h"

#include <stdexcept>
#include <thread>

namespace gr::hamnet70::io {
namespace {

constexpr double queue_s = 1;

// The drivers report a burst's end too late to be of use (gr-uhd up to 100 ms) or never, so it is
// reckoned from its length. This allows for the way to the radio and the leak's way back.
constexpr Duration round_trip = seconds(0.002);

// Some drivers would take a whole burst at once, and go on sending it after we have stopped.
constexpr Duration furthest_ahead = seconds(0.1);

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
      d_upconverter({ settings.sample_rate_hz, settings.tx.device_rate_hz, settings.tx.offset_hz }),
      d_clock(settings.rx.device_rate_hz)
{
}

void StreamRadio::start()
{
    d_received.clear();
    const std::scoped_lock lock(d_mutex, d_blanking_mutex);
    d_clock = SampleClock(d_settings.rx.device_rate_hz);
    d_blank_from = d_blank_to = 0;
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
    begin_burst(burst);
    finish_burst();
}

Time StreamRadio::begin_burst(phy::SampleView burst)
{
    const std::lock_guard lock(d_mutex);
    d_burst.emplace(burst, d_upconverter, d_settings.padding);
    d_fetched = 0;
    d_burst_deadline = Clock::now() + transmit_grace +
                       seconds(static_cast<double>(d_burst->size()) / d_settings.tx.device_rate_hz);
    d_changed.notify_all();
    return d_burst_deadline;
}

void StreamRadio::finish_burst()
{
    std::unique_lock lock(d_mutex);
    const bool in_time = d_changed.wait_until(
        lock, d_burst_deadline, [this] { return !d_running || d_fetched == d_burst->size(); });
    const Time over = d_drained + round_trip;
    d_burst.reset();
    lock.unlock();
    if (const std::lock_guard blanking(d_blanking_mutex); d_on_air.exchange(false))
        d_blank_to = std::max(d_blank_from, d_clock.index_at(over));
    // Also after a stop: an amplifier must stay keyed for as long as the driver has samples.
    std::this_thread::sleep_until(over);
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
    d_clipping.inspect(samples);
    d_downconverter.process(samples, input.samples);
    return input;
}

RadioCounters StreamRadio::counters() const
{
    return { { "overflows", d_received.overflows() + d_driver_overflows },
             { "samples_clipped", d_clipping.clipped() } };
}

void StreamRadio::deliver(phy::SampleView samples, bool after_break, Time now)
{
    const std::lock_guard lock(d_blanking_mutex);
    const uint64_t first = d_clock.count();
    // A driver marks its first samples as it marks an overflow.
    if (after_break && first > 0) {
        d_driver_overflows++;
        d_received.mark_break();
        d_clock.restart();
    }
    d_clock.advance(samples.size(), now);

    const auto position = [&](uint64_t index) {
        return static_cast<size_t>(std::clamp(index, first, d_clock.count()) - first);
    };
    const size_t from = position(d_blank_from);
    const size_t to = position(d_blank_to);
    if (from == to) {
        d_received.push(samples);
        return;
    }
    if (from > 0)
        d_received.push(samples.first(from));
    d_received.mark_break();
    if (to < samples.size())
        d_received.push(samples.subspan(to));
}

std::optional<StreamRadio::Outgoing> StreamRadio::fetch(std::span<phy::Sample> out,
                                                        Duration timeout)
{
    std::unique_lock lock(d_mutex);
    d_changed.wait_until(lock, d_drained - furthest_ahead, [this] { return !d_running; });
    const bool due = d_changed.wait_for(
        lock, timeout, [this] { return !d_running || (d_burst && d_fetched < d_burst->size()); });
    if (!d_running)
        return std::nullopt;
    if (!due)
        return Outgoing{};

    Outgoing outgoing{ .count = std::min(out.size(), d_burst->size() - d_fetched) };
    d_burst->read(out.first(outgoing.count));
    const Time now = Clock::now();
    if (d_fetched == 0) {
        outgoing.burst_samples = d_burst->size();
        const std::lock_guard blanking(d_blanking_mutex);
        if (d_clock.count() >= d_blank_to) // or else the last burst's samples are still to come
            d_blank_from = d_clock.index_at(now);
        d_blank_to = UINT64_MAX;
        d_on_air = true;
    }
    d_drained = std::max(d_drained, now) +
                seconds(static_cast<double>(outgoing.count) / d_settings.tx.device_rate_hz);
    d_fetched += outgoing.count;
    outgoing.ends_burst = d_fetched == d_burst->size();
    if (outgoing.ends_burst)
        d_changed.notify_all();
    return outgoing;
}

} // namespace gr::hamnet70::io
