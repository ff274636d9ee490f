// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/rx/tuned_receiver.h"
#include "search/signal_spotter.h"
#include "search/symbol_rate.h"

namespace gr::hamnet70::search {

/// One signal, cut out of the stream in time and frequency, to find out whether it is ours.
class SignalProbe
{
public:
    /// How far a receiver got, from worst to best.
    enum class Outcome : uint8_t { nothing, failed_packet, unfinished_packet, frame };

    struct Trial {
        Outcome outcome = Outcome::nothing;
        phy::Channel carrier; ///< of the packet, if there was one
        RateEstimate rate;    ///< as the frames tell it, or else as guessed
        uint64_t headers = 0;
    };

    SignalProbe(const SampleHistory& history, double sample_rate_hz, const Signal& signal);

    /// Best first, with their centres as in the stream. Expected rates that suit the signal's width
    /// are among them whatever was measured: the first always, the others as faint guesses.
    std::vector<RateGuess> guesses(std::span<const double> expected_rates_hz);
    Trial try_receiver(const RateGuess& guess, bool swapped);

    double start_s() const { return d_start_s; }
    /// All that it has done, roughly in symbols that a receiver could have taken instead.
    double work() const { return d_work; }

private:
    bool may_be_faint() const;
    Trial try_at(double symbol_rate_hz, const RateGuess& guess, bool swapped);
    std::optional<RateEstimate> rate_of(std::span<const phy::ReceivedFrame> frames,
                                        const phy::Channel& channel,
                                        double symbol_rate_hz) const;

    Signal d_signal;
    double d_stream_rate_hz;
    double d_rate_hz;
    double d_start_s;
    phy::Samples d_samples;
    double d_work = 0;
};

} // namespace gr::hamnet70::search
