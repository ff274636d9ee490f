// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/rx/tuned_receiver.h"
#include "search/band_survey.h"

#include <list>

namespace gr::hamnet70::search {

struct FinderConfig {
    double sample_rate_hz = phy::default_sample_rate_hz;
    double symbol_rate_hz = phy::default_symbol_rate_hz;
    std::optional<double> offset_hz; ///< nothing: anywhere in the band
    std::optional<bool> swapped;     ///< nothing: either way
    /// The longest time to listen on after the first frame, when the offset is sought.
    double settling_s = 2;
    /// How much of the stream history() should hold, as far as 32 MB allow.
    double history_s = 0;

    /// What the caller's own receiver should try meanwhile.
    phy::Channel first_guess() const;
};

/// Finds the offset of a recording's signal, whether its I and Q are swapped, or both.
///
/// Only a frame with a good CRC settles either question. Receivers are dear, so trial receivers
/// run only for a packet's length after the survey has seen a burst, or the caller's receiver a
/// preamble: being real, the preamble matches whether or not I and Q are swapped. When the offset
/// is given, all this is held to a small part of the cost of the caller's receiver.
class ChannelFinder
{
public:
    explicit ChannelFinder(const FinderConfig& config);

    /// Says whether the caller's receiver, tuned to first_guess(), saw a preamble in the samples.
    void process(phy::SampleView input, bool preamble_seen);
    void finish();

    /// With a given offset, only ever something other than the first guess.
    const std::optional<phy::Channel>& found() const { return d_found; }
    const SampleHistory& history() const { return d_history; }

    const BandSurvey& survey() const { return d_survey; }
    /// The strongest bursts of our width that were seen in the first guess's channel, and outside.
    const std::optional<Sighting>& bursts_inside() const { return d_inside; }
    const std::optional<Sighting>& bursts_outside() const { return d_outside; }

private:
    struct Trial {
        phy::Channel channel;
        std::unique_ptr<phy::TunedReceiver> receiver; ///< none while a barren place rests
        int64_t start;
        int64_t fed_until;
        int64_t deadline;
    };
    struct Heard {
        phy::Channel carrier;
        double level_dbfs;
    };

    void survey_until(int64_t end);
    void follow_up(const Sighting& sighting, int64_t at);
    void try_position(double position_hz, int64_t from);
    void try_channel(const phy::Channel& channel, int64_t from);
    void run_trials();
    bool keep_running(Trial& trial) const;
    void decide();
    bool can_spend(double reserve) const;
    int64_t samples(double symbols) const;

    FinderConfig d_config;
    std::vector<double> d_watched_hz; ///< where a swapped signal would lie, given the offset
    SampleHistory d_history;
    BandSurvey d_survey;
    int64_t d_glances = 0;
    double d_credit_symbols;
    std::list<Trial> d_trials;
    std::vector<Heard> d_heard;
    int64_t d_first_heard = 0;
    std::optional<phy::Channel> d_found;
    std::optional<Sighting> d_inside;
    std::optional<Sighting> d_outside;
};

} // namespace gr::hamnet70::search
