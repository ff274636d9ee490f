// SPDX-License-Identifier: GPL-3.0-or-later
#include "search/channel_listener.h"

#include "link/wire/frame.h"

#include <utility>

namespace gr::hamnet70::search {
namespace {

/// In symbol rates: a receiver takes carriers half as far from its centre.
constexpr double same_channel = 0.4;
/// More than the shortest packets that fit into one signal of the spotter's.
constexpr size_t max_recent = 128;

} // namespace

void ChannelTotals::add(const phy::ReceivedFrame& received)
{
    const phy::SignalReport& signal = received.signal;
    ChannelTotals one{ .frames = 1,
                       .airtime_s = signal.duration_s,
                       .esn0_sum_db = signal.esn0_db,
                       .best_level_dbfs = signal.level_dbfs,
                       .first_s = signal.time_s,
                       .last_s = signal.time_s + signal.duration_s };
    if (const auto frame = link::parse_frame(received.frame); frame && frame->src.is_callsign())
        one.senders[frame->src] = 1;
    add(one);
}

void ChannelTotals::add(const ChannelTotals& later)
{
    first_s = frames > 0 ? first_s : later.first_s;
    last_s = std::max(last_s, later.last_s);
    frames += later.frames;
    failed += later.failed;
    airtime_s += later.airtime_s;
    esn0_sum_db += later.esn0_sum_db;
    best_level_dbfs = std::max(best_level_dbfs, later.best_level_dbfs);
    for (const auto& [sender, count] : later.senders)
        if (senders.size() < max_senders || senders.contains(sender))
            senders[sender] += count;
}

double carrier_of(const phy::SignalReport& signal, const phy::Channel& channel)
{
    return channel.position_hz + (channel.swapped ? -signal.cfo_hz : signal.cfo_hz);
}

bool FoundChannel::covers(double position_hz) const
{
    return std::abs(position_hz - channel.position_hz) < same_channel * symbol_rate_hz;
}

bool FoundChannel::has_symbol_rate(double rate_hz) const
{
    return std::abs(rate_hz / symbol_rate_hz - 1) < 0.005;
}

ChannelListener::ChannelListener(double sample_rate_hz, double position_hz)
    : d_sample_rate_hz(sample_rate_hz), d_lowest_hz(position_hz), d_highest_hz(position_hz)
{
}

void ChannelListener::tune(const phy::Channel& channel, double symbol_rate_hz, double start_s)
{
    d_found.channel = channel;
    d_found.symbol_rate_hz = symbol_rate_hz;
    d_arriving.reset();
    d_receiver.emplace(
        phy::ReceiverConfig{ d_sample_rate_hz, symbol_rate_hz }, channel, start_s,
        phy::ReceiverCallbacks{
            .on_frame = [this](const phy::ReceivedFrame& frame) { add_frame(frame); },
            .on_packet_start =
                [this](const phy::SignalReport& signal, double) {
                    d_arriving = { signal.time_s, signal.time_s + signal.duration_s };
                    d_busy_until_s = std::max(d_busy_until_s, d_arriving->end_s);
                },
            .on_packet_lost =
                [this](const phy::SignalReport& signal) {
                    d_arriving.reset();
                    d_found.totals.failed += is_new(signal) ? 1 : 0;
                } });
}

bool ChannelListener::is_new(const phy::SignalReport& signal)
{
    if (signal.time_s < d_counted_until_s)
        return false;
    d_counted_until_s = signal.time_s + phy::preamble_symbols / d_found.symbol_rate_hz;
    return true;
}

void ChannelListener::add_frame(const phy::ReceivedFrame& received)
{
    const phy::SignalReport& signal = received.signal;
    d_arriving.reset();
    if (!is_new(signal))
        return;
    d_found.totals.add(received);
    note_carrier(carrier_of(signal, d_found.channel));
    d_recent.push_back({ signal.time_s, signal.time_s + signal.duration_s });
    if (d_recent.size() > max_recent)
        d_recent.pop_front();
}

void ChannelListener::note_carrier(double position_hz)
{
    const bool first = !std::exchange(d_knows_carrier, true);
    d_lowest_hz = first ? position_hz : std::min(d_lowest_hz, position_hz);
    d_highest_hz = first ? position_hz : std::max(d_highest_hz, position_hz);
}

double ChannelListener::airtime_within(double from_s, double to_s) const
{
    double sum = d_arriving ? d_arriving->overlap(from_s, to_s) : 0;
    for (const Span& span : d_recent)
        sum += span.overlap(from_s, to_s);
    return sum;
}

bool ChannelListener::has_packet_throughout(double from_s, double to_s) const
{
    const auto fills = [&](const Span& span) {
        return span.overlap(from_s, to_s) > 0.8 * (to_s - from_s);
    };
    return (d_arriving && fills(*d_arriving)) || std::ranges::any_of(d_recent, fills);
}

} // namespace gr::hamnet70::search
