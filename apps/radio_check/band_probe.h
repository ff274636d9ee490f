// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/common/streams.h"
#include "common/time.h"
#include "phy/dsp/downconverter.h"

#include <gnuradio/sync_block.h>
#include <mutex>
#include <utility>

namespace gr::hamnet70::app {

/// Notes the power in a band as wide as the symbol rate, with edges steep enough to measure beside
/// a strong signal.
class BandProbe final : public gr::sync_block
{
public:
    BandProbe(double sample_rate_hz, double symbol_rate_hz)
        : gr::sync_block("band_probe", complex_stream(), no_streams()),
          // It stops at 0.6 of the symbol rate, where the next channel's signal begins.
          d_filter({ .input_rate_hz = sample_rate_hz,
                     .output_rate_hz = 1.05 * symbol_rate_hz,
                     .passband_hz = 0.45 * symbol_rate_hz }),
          d_rate_hz(sample_rate_hz)
    {
    }

    /// The power of each sample since the last call.
    std::vector<float> take()
    {
        const std::lock_guard lock(d_powers_mutex);
        return std::exchange(d_powers, {});
    }

    /// Up to when the radio's samples have come. On a busy computer that lies in the past.
    Time heard_until() const
    {
        const std::lock_guard lock(d_powers_mutex);
        return d_heard_until.value_or(Time());
    }

    /// After samples were lost, which would look like a delay for ever.
    void forget_the_time()
    {
        const std::lock_guard lock(d_powers_mutex);
        d_heard_until.reset();
    }

    int work(int count, gr_vector_const_void_star& inputs, gr_vector_void_star&) override
    {
        d_filtered.clear();
        d_filter.process({ static_cast<const phy::Sample*>(inputs[0]), static_cast<size_t>(count) },
                         d_filtered);
        const std::lock_guard lock(d_powers_mutex);
        const Time now = Clock::now();
        d_heard_until = std::min(d_heard_until.value_or(now) + seconds(count / d_rate_hz), now);
        if (d_powers.size() < max_powers)
            for (const phy::Sample sample : d_filtered)
                d_powers.push_back(std::norm(sample));
        return count;
    }

private:
    static constexpr size_t max_powers = 10'000'000;

    phy::Downconverter d_filter;
    const double d_rate_hz;
    phy::Samples d_filtered;
    mutable std::mutex d_powers_mutex;
    std::optional<Time> d_heard_until;
    std::vector<float> d_powers;
};

} // namespace gr::hamnet70::app
