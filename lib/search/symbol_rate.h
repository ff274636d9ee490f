// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/dsp/sample.h"

namespace gr::hamnet70::search {

/// What is known of a symbol rate.
struct RateEstimate {
    double measured_hz = 0;
    double deviation_hz = 0; ///< the standard one
    /// Stands for the measurement while the two agree: a rate that was given or seen elsewhere.
    double expected_hz = 0;

    /// The roundest number that the measurement and the two ends' clocks allow.
    double nominal_hz() const;
    /// Whether more measurements would make no difference to a receiver.
    bool is_settled() const;
    bool agrees_with(const RateEstimate& other) const;
    void add(const RateEstimate& other);
};

/// One reading of a signal, for a receiver to try.
struct RateGuess {
    /// Noise seldom gives so much.
    static constexpr double clear_evidence = 14;

    RateEstimate rate;
    double centre_hz = 0;
    double evidence = 0; ///< how much likelier the reading is than noise, in nats

    bool is_clear() const { return evidence >= clear_evidence; }
};

inline constexpr size_t max_rate_guesses = 4;

/// The likeliest symbol rates of a signal that lies near zero and is roughly so wide, best first.
///
/// In the roll-off, a signal's spectrum repeats itself one symbol rate higher. So this correlates
/// each place where the lower edge may be with all places where the upper one may be. A few hundred
/// symbols do when the signal is strong, and 2000 at an Es/N0 of 0 dB. With fewer, it counts that
/// people choose round numbers, and in a signal that may be so faint it looks for the sweep.
std::vector<RateGuess> guess_symbol_rates(phy::SampleView samples,
                                          double sample_rate_hz,
                                          double width_hz,
                                          bool may_be_faint);

} // namespace gr::hamnet70::search
