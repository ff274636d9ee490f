// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/radio/stream_radio.h"

#include <stdexcept>

namespace gr::hamnet70::io {
namespace {

constexpr double queue_s = 1;
// Some drivers return only when they have filled the buffer.
constexpr double read_s = 0.002;

// The drivers report a burst's end too late to be of use or never, so it is reckoned from its
// length. This allows for the way to the radio and the leak's way back.
constexpr Duration round_trip = seconds(0.002);
// For muting, and for the doubt in which received sample a time falls.
constexpr Duration host_margin = seconds(0.004);

// Some drivers would take a whole burst at once, and go on sending it after we have stopped.
constexpr Duration furthest_ahead = seconds(0.1);

// A timed burst fills the radio's buffer before it starts. This doubles when one comes late.
constexpr Duration first_head_start = seconds(0.003);
constexpr Duration longest_head_start = seconds(0.024);

// A driver that is this late in taking a burst has lost its device.
constexpr Duration transmit_grace = seconds(5);

} // namespace

StreamRadio::StreamRadio(OpenDriver open, std::unique_ptr<RadioGuardian> guardian, Duration padding)
    : d_open(std::move(open)),
      d_guardian(std::move(guardian)),
      d_driver(d_open()),
      d_traits(d_driver->traits()),
      d_info(d_driver->info()),
      d_head_start(first_head_start),
      d_received(static_cast<size_t>(queue_s * d_traits.rx_rate_hz)),
      d_blanker(d_traits.rx_rate_hz, d_received)
{
    d_traits.padding = { padding, padding };
}

RadioTiming StreamRadio::timing() const
{
    return real_radio_timing(d_traits.padding.after + round_trip + host_margin);
}

StreamCentres StreamRadio::set(const Frontend& frontend)
{
    const std::lock_guard control(d_control);
    if (d_driver)
        apply(frontend, d_frontend);
    d_frontend = frontend;
    return d_centres;
}

void StreamRadio::apply(const Frontend& frontend, const std::optional<Frontend>& before)
{
    if (!before || frontend.rx != before->rx || frontend.tx != before->tx)
        d_centres = d_driver->tune(frontend.rx, frontend.tx);
    if (!before || frontend.rx_gain_db != before->rx_gain_db)
        d_driver->set_rx_gain(frontend.rx_gain_db);
}

void StreamRadio::start()
{
    const std::lock_guard control(d_control);
    if (!d_driver) {
        d_driver = d_open();
        apply(*d_frontend, std::nullopt);
    }
    if (d_guardian)
        d_guardian->arm(true);
    d_blocks = d_driver->activate(d_frontend->tx_gain_db);
    d_received.clear();
    d_blanker.restart();
    d_read_failed = false;
    d_running = true;
    d_reader = std::thread([this] { read_until_stopped(); });
}

void StreamRadio::stop() noexcept
{
    d_running = false;
    const std::lock_guard control(d_control);
    d_running = false; // in case a start held the lock
    if (d_reader.joinable())
        d_reader.join();
    if (!d_driver)
        return;
    d_driver.reset();
    if (d_guardian)
        d_guardian->arm(false);
}

void StreamRadio::transmit(DeviceBurst& burst)
{
    const std::lock_guard control(d_control);
    if (!d_running)
        return;
    d_driver->unmute(d_frontend->tx_gain_db);
    d_blanker.burst_begins(Clock::now());
    // Also after a stop or a failure: an amplifier stays keyed while the driver has samples.
    const auto wait_for_the_end = [this] {
        d_blanker.burst_ends(d_drained + round_trip);
        std::this_thread::sleep_until(d_drained + round_trip);
    };
    bool ran_dry = false;
    try {
        ran_dry = write_burst(burst);
    } catch (...) {
        wait_for_the_end();
        throw;
    }
    wait_for_the_end();
    d_driver->mute();
    count_faults(ran_dry);
}

/// Returns whether the driver, by our reckoning, ran out of samples.
bool StreamRadio::write_burst(DeviceBurst& burst)
{
    const Time deadline = Clock::now() + burst.duration() + transmit_grace;
    phy::Samples block;
    bool ran_dry = false;
    StreamDriver::Write how{ .begins_burst = true };
    for (size_t written = 0; !how.ends_burst; how.begins_burst = false, how.start_ns.reset()) {
        std::this_thread::sleep_until(d_drained - furthest_ahead);
        block.resize(std::min(d_blocks.write_samples, burst.size() - written));
        burst.read(block);
        written += block.size();
        how.ends_burst = written == burst.size() || burst.cut_short() || !d_running;
        if (how.begins_burst) {
            how.start_ns = choose_start();
            d_drained = Clock::now() + (how.start_ns ? *d_head_start : Duration());
        } else {
            ran_dry = ran_dry || Clock::now() > d_drained;
        }
        write_block(block, how, deadline);
        // What the driver has held back cannot start before the write that sends it has returned.
        const size_t unsent = std::max(block.size(), std::min(written, d_blocks.held_samples));
        d_drained = std::max(d_drained + time_of(block.size()), Clock::now() + time_of(unsent));
    }
    return ran_dry;
}

void StreamRadio::write_block(phy::SampleView block, StreamDriver::Write how, Time deadline)
{
    do {
        if (Clock::now() > deadline)
            throw std::runtime_error("the radio did not take a burst, and the watchdog has "
                                     "turned it off; was it unplugged?");
        const size_t taken = d_driver->write(block, how);
        block = block.subspan(taken);
        if (taken > 0)
            how = { .ends_burst = how.ends_burst };
    } while (!block.empty() && d_running);
}

std::optional<int64_t> StreamRadio::choose_start()
{
    const int64_t now_ns = d_head_start ? d_driver->clock_ns() : 0;
    if (now_ns <= 0)
        return std::nullopt;
    return now_ns + std::chrono::nanoseconds(*d_head_start).count();
}

void StreamRadio::count_faults(bool ran_dry)
{
    const auto faults = d_driver->take_faults().value_or(StreamDriver::Faults{ ran_dry ? 1U : 0U });
    d_underflows += faults.underflows;
    if (faults.late_bursts == 0)
        return;
    d_late_bursts++; // drivers report each of its packets
    if (d_head_start && (*d_head_start *= 2) > longest_head_start)
        d_head_start.reset();
}

Duration StreamRadio::time_of(size_t samples) const
{
    return seconds(static_cast<double>(samples) / d_traits.tx_rate_hz);
}

// Most drivers that fail are noticed only by the lack of samples.
void StreamRadio::read_until_stopped()
{
    phy::Samples samples(static_cast<size_t>(read_s * d_traits.rx_rate_hz) + 1);
    try {
        while (d_running) {
            const auto [count, after_break] = d_driver->read(samples);
            d_driver_overflows += after_break ? 1 : 0;
            if (count > 0)
                d_blanker.deliver(phy::SampleView(samples).first(count), after_break, Clock::now());
        }
    } catch (const std::exception&) {
        d_read_error = std::current_exception();
        d_read_failed = true;
    }
}

RadioInput StreamRadio::receive(Duration timeout)
{
    auto [samples, after_break] = d_received.pop(timeout);
    if (samples.empty() && d_read_failed)
        std::rethrow_exception(d_read_error);
    if (samples.empty() && d_received.starved())
        throw std::runtime_error("the radio delivers no more samples; was it unplugged?");
    return { std::move(samples), after_break };
}

RadioCounters StreamRadio::counters() const
{
    return { { "overflows", d_received.overflows() + d_driver_overflows },
             { "underflows", d_underflows },
             { "late_bursts", d_late_bursts } };
}

} // namespace gr::hamnet70::io
