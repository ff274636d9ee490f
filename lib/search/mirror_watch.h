// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/rx/tuned_receiver.h"
#include "search/band_survey.h"

namespace gr::hamnet70::search {

struct WatchConfig {
    double sample_rate_hz = phy::default_sample_rate_hz;
    double symbol_rate_hz = phy::default_symbol_rate_hz;
    double offset_hz = 0;
    std::optional<bool> swapped; ///< nothing: either way
    /// How much of the stream history() should hold, as far as 32 MB allow.
    double history_s = 0;

    /// What the caller's own receiver should try meanwhile.
    phy::Channel first_guess() const;
};

/// Watches beside a receiver that has had no frame yet, at a small part of its cost. It finds out
/// whether I and Q are swapped, and keeps a survey of the band for the case that no frame comes.
///
/// Only a frame with a good CRC settles the question. Trial receivers run only for a packet's
/// length after the survey has seen a burst, or the caller's receiver a preamble: being real, the
/// preamble matches whether or not I and Q are swapped.
class MirrorWatch
{
public:
    explicit MirrorWatch(const WatchConfig& config);

    /// Says whether the caller's receiver, tuned to first_guess(), saw a preamble in the samples.
    void process(phy::SampleView input, bool preamble_seen);
    void finish();

    /// A swapped channel that has had a frame.
    const std::optional<phy::Channel>& found() const { return d_found; }
    const SampleHistory& history() const { return d_history; }

    const BandSurvey& survey() const { return d_survey; }
    /// The strongest bursts of about our width that were seen in the first guess's channel, and
    /// outside.
    const std::optional<Sighting>& bursts_inside() const { return d_inside; }
    const std::optional<Sighting>& bursts_outside() const { return d_outside; }

private:
    /// A place where a swapped signal would lie.
    struct Trial {
        double position_hz;
        std::unique_ptr<phy::TunedReceiver> receiver;
        int64_t start = 0;
        int64_t fed_until = 0;
        int64_t deadline = 0; ///< of the receiver, or of the rest that a barren place takes
    };

    void survey_until(int64_t end);
    void follow_up(const Sighting& sighting, int64_t at);
    void start(Trial& trial, int64_t from);
    void run(Trial& trial);
    bool can_spend(double reserve) const;
    int64_t samples(double symbols) const;

    WatchConfig d_config;
    SampleHistory d_history;
    BandSurvey d_survey;
    int64_t d_glances = 0;
    double d_credit_symbols;
    std::vector<Trial> d_trials; ///< at the given offset, and at its mirror image
    std::optional<phy::Channel> d_found;
    double d_found_level_dbfs = 0;
    std::optional<Sighting> d_inside;
    std::optional<Sighting> d_outside;
};

} // namespace gr::hamnet70::search
