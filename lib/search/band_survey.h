// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "search/periodogram.h"
#include "search/sample_history.h"

#include <optional>

namespace gr::hamnet70::search {

/// Energy at some place in the band.
struct Sighting {
    double offset_hz = 0;
    double above_noise_db = 0;
    /// Most of the power lies in a small part of a channel: a carrier, or narrow FM and its skirts.
    bool is_narrow = false;
    double width_hz = 0; ///< at half its power; only an inspection measures it
};

struct LevelReport {
    double rms = 0;
    double peak = 0;         ///< of I or Q
    double clipped_part = 0; ///< of the samples, which lie at a peak near full scale or above
};

/// Watches a band for bursts as wide as ours, at a small part of a receiver's cost.
///
/// A glance is one short FFT and tells where something may be; an inspection averages many and
/// tells whether it has our spectrum's shape, and where its centre is.
class BandSurvey
{
public:
    static constexpr double inspected_symbols = 256;

    BandSurvey(double sample_rate_hz, double symbol_rate_hz);

    /// False if the samples there are not held or not usable.
    bool glance(const SampleHistory& history, int64_t at);
    /// Whether that channel was above the noise at the last glance. An inspection forgets it.
    bool is_lively(double offset_hz) const;
    bool is_lively_anywhere() const;

    /// The signals that look like ours around that sample, strongest first.
    std::vector<Sighting> inspect(const SampleHistory& history, int64_t around);

    /// These two are estimates, from the samples glanced at.
    LevelReport level() const;
    /// The strongest steady energy of any shape that lies outside the channel and off the centre.
    std::optional<Sighting> strongest_outside(double channel_hz) const;
    /// The same within the channel.
    std::optional<Sighting> strongest_inside(double channel_hz) const;

private:
    struct Fit {
        long bin;
        float level;
        float contrast;
    };

    std::optional<Sighting> strongest(double channel_hz, bool inside) const;
    template <typename Powers>
    bool is_narrow(const Powers& power, long bin, double noise) const;
    void update_statistics();
    std::vector<long> centres_with(long count, std::span<const float> power, float above) const;
    Fit fit_shape(std::span<const float> power, long bin) const;
    double width_of(std::span<const float> power, const Fit& fit, float noise) const;
    long bins(double symbol_rates) const;
    long wrap(long bin) const { return bin < 0 ? bin + d_size : bin < d_size ? bin : bin - d_size; }
    long centre_bin() const { return d_size / 2; }
    double offset_of(long bin) const { return static_cast<double>(bin - centre_bin()) * d_bin_hz; }

    double d_symbol_rate_hz;
    long d_size;
    double d_bin_hz;
    long d_half_width; ///< bins on each side of a channel's centre
    Periodogram d_periodogram;
    phy::Samples d_block;
    std::span<const float> d_glanced;
    float d_noise = 0;

    uint64_t d_glances = 0;
    uint64_t d_measured_blocks = 0;
    std::vector<double> d_power_sum;
    double d_energy = 0;
    float d_peak = 0;
    uint64_t d_at_peak = 0;
};

} // namespace gr::hamnet70::search
