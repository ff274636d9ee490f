// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/dsp/sample_window.h"
#include "phy/dsp/windowed_fft.h"
#include "phy/rx/clean/carrier_track.h"
#include "phy/rx/clean/channel_spectrum.h"

#include <utility>

namespace gr::hamnet70::phy {

/// Finds steady and drifting carriers, a radio's DC spike among them, and subtracts them.
/// With none it passes each sample on at once, unchanged.
class CarrierCanceller
{
public:
    static constexpr size_t max_carriers = 8;
    /// The spectrum is looked at only at multiples of this.
    static constexpr size_t step_samples = 128;
    /// Long enough to recognise a carrier before its first sample has gone out.
    static constexpr int64_t lookahead_samples = 3 * step_samples;

    explicit CarrierCanceller(double sample_rate_hz);

    /// Returns the samples that are settled, which are valid until the next call.
    SampleView process(SampleView samples);

    /// Looks for carriers in the last 512 samples, and returns what else stands out of them.
    std::optional<Hump> look();
    /// Whether the last look saw something, even if it is not yet believed.
    bool has_suspect() const { return d_suspect.has_value(); }

    /// Holds samples back, so that carriers are removed from their first sample to their last.
    void set_lookahead(bool on) { d_lookahead = on ? lookahead_samples : 0; }
    /// Whether a carrier has begun or ended since the last call.
    bool take_keying() { return std::exchange(d_keyed, false); }

    /// Of the last few samples, without the carriers.
    float latest_power() const;
    std::span<const CarrierTrack> carriers() const { return d_carriers; }

private:
    void release();
    void cancel_block();
    bool adopt(double frequency, bool has_lasted);
    void give_up(const CarrierTrack& carrier);
    void fade(const CarrierTrack& carrier, float sign);

    double d_sample_rate_hz;
    WindowedFft d_fft;
    SampleWindow d_window;
    std::vector<CarrierTrack> d_carriers;
    int64_t d_cancelled = 0;
    int64_t d_released = 0;
    int64_t d_returned = 0;
    int64_t d_lookahead = 0;
    Samples d_fading; ///< to be added to the samples from d_returned on
    Samples d_faded;
    bool d_keyed = false;

    struct Suspect {
        double centre = 0;
        int64_t since = 0;
    };
    std::optional<Suspect> d_suspect;
};

} // namespace gr::hamnet70::phy
