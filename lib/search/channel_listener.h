// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/wire/address.h"
#include "phy/rx/tuned_receiver.h"

#include <deque>
#include <map>

namespace gr::hamnet70::search {

/// What was heard on one channel.
struct ChannelTotals {
    static constexpr size_t max_senders = 1024;

    uint64_t frames = 0;
    uint64_t failed = 0; ///< packets with a header and no good CRC
    double airtime_s = 0;
    double esn0_sum_db = 0; ///< of the frames
    double best_level_dbfs = -1000;
    double first_s = 0; ///< the first frame's start, and the last one's end
    double last_s = 0;
    std::map<link::Address, uint64_t> senders; ///< the callsigns, with their frames

    void add(const phy::ReceivedFrame& received);
    /// Of a later part of the recording.
    void add(const ChannelTotals& later);
    double mean_esn0_db() const { return esn0_sum_db / static_cast<double>(frames); }
};

/// Where a packet lay in the samples as they are stored.
double carrier_of(const phy::SignalReport& signal, const phy::Channel& channel);

struct FoundChannel {
    phy::Channel channel;
    double symbol_rate_hz = 0;
    ChannelTotals totals;
    bool is_rate_settled = false; ///< more of the signal would not change it

    /// Whether a carrier at that place belongs here, where stations' crystals differ.
    bool covers(double position_hz) const;
    /// As far as a short packet can tell.
    bool has_symbol_rate(double rate_hz) const;
    bool is_near(const FoundChannel& other) const
    {
        return covers(other.channel.position_hz) && has_symbol_rate(other.symbol_rate_hz);
    }
};

/// A receiver on one channel of a stream, which keeps count of what it hears.
class ChannelListener
{
public:
    /// It needs tune() before any samples.
    ChannelListener(double sample_rate_hz, double position_hz);
    ChannelListener(const ChannelListener&) = delete;
    ChannelListener& operator=(const ChannelListener&) = delete;

    /// Begins, or begins again, at a time that may be past. No packet counts twice.
    void tune(const phy::Channel& channel, double symbol_rate_hz, double start_s);
    void process(phy::SampleView samples) { d_receiver->process(samples); }
    void flush() { d_receiver->flush(); }

    /// As it is tuned.
    const FoundChannel& found() const { return d_found; }
    /// Counts a carrier that another receiver has heard on this channel.
    void note_carrier(double position_hz);
    /// Midway between the stations' carriers.
    double centre_hz() const { return (d_lowest_hz + d_highest_hz) / 2; }

    /// The end of the last packet whose header was read, which may be yet to come.
    double busy_until_s() const { return d_busy_until_s; }
    /// The part of a recent time that is taken by frames, or by a packet that has not ended.
    double airtime_within(double from_s, double to_s) const;
    /// Whether a single one of those takes nearly all of it.
    bool has_packet_throughout(double from_s, double to_s) const;

private:
    struct Span {
        double start_s;
        double end_s;

        double overlap(double from_s, double to_s) const
        {
            return std::max(std::min(end_s, to_s) - std::max(start_s, from_s), 0.0);
        }
    };

    bool is_new(const phy::SignalReport& signal);
    void add_frame(const phy::ReceivedFrame& received);

    double d_sample_rate_hz;
    FoundChannel d_found;
    std::optional<phy::TunedReceiver> d_receiver;
    double d_lowest_hz;
    double d_highest_hz;
    bool d_knows_carrier = false;
    double d_busy_until_s = 0;
    double d_counted_until_s = -1;
    std::deque<Span> d_recent;
    std::optional<Span> d_arriving;
};

} // namespace gr::hamnet70::search
