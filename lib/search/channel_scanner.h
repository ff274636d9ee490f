// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "search/channel_listener.h"
#include "search/probe_budget.h"
#include "search/signal_probe.h"

#include <list>

namespace gr::hamnet70::search {

struct ScannerConfig {
    double sample_rate_hz = phy::default_sample_rate_hz;
    double slowest_hz = 10e3;
    double fastest_hz = 1e6;
    /// Is tried on every signal of its width, however weak or short.
    double expected_symbol_rate_hz = phy::default_symbol_rate_hz;
    std::optional<bool> swapped; ///< nothing: either way
    /// How much of the stream history() should hold at least, as far as 32 MB allow. A channel's
    /// frames are counted from so long before it is found.
    double history_s = 0;
};

/// Finds every channel in a stream, with its symbol rate, in bounded memory.
///
/// A SignalSpotter points out bursts, a SignalProbe guesses their rates and tries receivers on
/// them, and only a frame with a good CRC makes a channel. From then on a receiver stays on it.
/// A place that keeps holding other people's signals is probed ever more rarely, and all probing is
/// paid from a ProbeBudget.
class ChannelScanner
{
public:
    static constexpr size_t max_channels = 256;

    explicit ChannelScanner(const ScannerConfig& config);

    void process(phy::SampleView input);
    void finish();

    /// From the lowest offset up. A radio's mirror image of a channel is left out.
    std::vector<FoundChannel> channels() const;
    /// Places that had several of our headers, and no frame. Only `totals.failed` is filled in.
    std::vector<FoundChannel> undecoded() const;
    /// Promising signals that were passed over, for lack of credit or of room for a channel.
    uint64_t signals_passed_over() const { return d_passed_over; }
    const SampleHistory& history() const { return d_history; }

private:
    struct Listener : ChannelListener {
        using ChannelListener::ChannelListener;
        RateEstimate rate;
        /// Until it has a frame, it is only there to see a packet out.
        bool is_proven() const { return found().totals.frames > 0; }
    };
    /// Where a signal was probed in vain.
    struct BarrenPlace {
        double centre_hz = 0;
        double width_hz = 0;
        int64_t last_seen = 0;
        unsigned failures = 0;
        unsigned to_skip = 0;
    };

    void follow_up(std::vector<Signal> signals);
    bool is_explained(const Signal& signal) const;
    BarrenPlace& place_of(const Signal& signal);
    bool is_worth_trying(const RateGuess& guess, bool swapped) const;
    bool probe(const Signal& signal);
    std::vector<double> expected_rates() const;
    Listener*
    listener_for(double position_hz, const RateEstimate& rate, std::optional<bool> swapped);
    void adopt(const SignalProbe::Trial& trial, double start_s);
    void refine(Listener& listener, const RateEstimate& rate);
    void start(Listener& listener, bool swapped, int64_t from);
    FoundChannel estimate_of(const Listener& listener) const;
    void note_headers(const FoundChannel& heard);
    double seconds(int64_t samples) const;

    ScannerConfig d_config;
    SignalSpotter d_spotter;
    SampleHistory d_history;
    std::list<Listener> d_listeners;
    std::vector<BarrenPlace> d_barren;
    std::vector<FoundChannel> d_undecoded;
    ProbeBudget d_budget;
    uint64_t d_passed_over = 0;
};

} // namespace gr::hamnet70::search
