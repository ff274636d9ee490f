// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/rx/clean/band_exciser.h"
#include "phy/rx/clean/carrier_canceller.h"
#include "phy/rx/clean/impulse_remover.h"
#include "phy/rx/clean/interference_log.h"

namespace gr::hamnet70::phy {

/// Takes other people's signals out of the channel, at two samples a symbol: carriers, then
/// impulses, then narrow modulated signals.
///
/// On a clean channel the output is the input, bit for bit and without delay. Each remedy that has
/// to look ahead is switched on by its kind of interference, and stays on for a while. Samples keep
/// their positions, and those that had to be blanked are exactly zero (see
/// Baseband::add_blanking_noise). The output does not depend on how the input is cut up.
class Cleaner
{
public:
    /// What still holds after a break in the stream. Times are in samples of all streams.
    struct Memory {
        InterferenceLog log;
        int64_t now = 0;
        int64_t keying_until = 0;
        int64_t impulses_until = 0;
        int64_t crowded_until = 0;
        bool has_carriers = false;
    };

    /// For the Downconverter that has this passband, in cycles a sample.
    Cleaner(double passband, double sample_rate_hz, std::optional<Memory> memory = {});

    /// Appends the samples that are settled to `out`.
    void process(SampleView samples, SampleWindow& out);

    /// What has been cut out of the samples from position `first` to the last one settled, for
    /// being narrow signals. The demodulator can part them from a packet far better. It is empty
    /// unless some are modulated. What lies before is then forgotten.
    void take_removed(int64_t first, Samples& removed);

    /// The most samples that can be held back just now, or after some silence.
    size_t max_delay() const;

    Memory& memory() { return d_memory; }
    const Memory& memory() const { return d_memory; }

private:
    void note(SampleView samples, int64_t& position, float sign);
    int64_t after(double seconds) const;
    void begin_step();
    void end_step();
    bool is_look_due();
    void look();

    double d_sample_rate_hz;
    Memory d_memory;
    CarrierCanceller d_carriers;
    ImpulseRemover d_impulses;
    BandExciser d_exciser;

    bool d_hold_for_impulses = false;
    bool d_excise = false;
    bool d_alert = false; ///< the spectrum is looked at after every step
    int64_t d_position = 0;
    int64_t d_step_end = 0;
    std::array<int64_t, 3> d_stage_positions{}; ///< how far each has settled its output
    SampleWindow d_removed;
    std::optional<int64_t> d_noted_from;
    int64_t d_next_look;
    std::array<float, 3> d_recent_powers{};
    float d_power_at_look = 0;
    size_t d_carrier_count = 0;
    int64_t d_clicks_until = 0;
};

} // namespace gr::hamnet70::phy
