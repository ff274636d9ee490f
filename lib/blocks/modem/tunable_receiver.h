// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/rx/receiver.h"

#include <list>
#include <set>

namespace gr::hamnet70 {

/// A receiver that loses no frame to a change of its settings: the old tuning runs beside the new
/// one for as long as a packet of its time can last, and what both hear is reported once.
///
/// Given several sample rates, it tries them all, and keeps the first that yields a frame.
class TunableReceiver
{
public:
    struct Settings {
        std::vector<double> sample_rates_hz; ///< each must suit the others' values
        double symbol_rate_hz;
        double offset_hz;
        bool reports_packets = false; ///< whether to call on_packet, which costs time
    };

    explicit TunableReceiver(phy::ReceiverCallbacks callbacks) : d_callbacks(std::move(callbacks))
    {
    }

    /// The old settings still hold for bursts that begin within so many more samples.
    void tune(const Settings& settings, uint64_t overlap_samples = 0);
    /// Without the sample rates that a frame has ruled out.
    const Settings& settings() const { return d_settings; }

    void process(phy::SampleView samples);
    void flush();

    phy::ReceiverCounters counters() const;
    phy::InterferenceReport interference() const;

private:
    struct Tuning {
        phy::ReceiverConfig config;
        bool reports_packets;
        uint64_t first; ///< its first sample's place in the stream
        double start_s; ///< and time
        /// Once it has been replaced: the place by which a packet must begin.
        std::optional<double> until;
        bool has_reported = false; ///< the last packet that it concluded
        std::optional<phy::Receiver> receiver;

        double samples(double symbols) const
        {
            return symbols * config.sample_rate_hz / config.symbol_rate_hz;
        }
    };
    enum class Event { start, frame, end };

    void add(const phy::ReceiverConfig& config, bool reports_packets);
    phy::ReceiverCallbacks callbacks_of(Tuning& tuning);
    bool is_news(Tuning& tuning, const phy::SignalReport& signal, Event event);
    void settle_on(const Tuning& tuning);
    void retire();

    phy::ReceiverCallbacks d_callbacks;
    Settings d_settings{};
    std::list<Tuning> d_tunings; ///< the oldest first
    uint64_t d_position = 0;
    std::set<std::pair<Event, double>> d_reported; ///< by place, while tunings overlap
    phy::ReceiverCounters d_retired;
    uint64_t d_frames = 0;
    uint64_t d_lost = 0;
};

} // namespace gr::hamnet70
