// SPDX-License-Identifier: GPL-3.0-or-later
#include "search/sweep_search.h"

#include "phy/dsp/fft.h"
#include "phy/format/ladder_head.h"
#include "search/periodogram.h"

#include <cmath>
#include <numbers>

namespace gr::hamnet70::search {
namespace {

/// Midway between two such rates, a sweep loses 1 dB.
constexpr double coarse_step = 1.03;
constexpr double fine_step = 1.008;
/// Noise gives about 12, and a sweep at 0 dB 60.
constexpr double least_peak = 22;

class SweepFilter
{
public:
    SweepFilter(phy::SampleView band, double fastest) : d_band(band), d_fft(quick_fft_size(fastest))
    {
    }

    /// The highest power at any time, over the mean. The rate is negative for a falling sweep.
    double peak(double rate)
    {
        // A sweep covers half the symbol rate; the rest allows for its centre being misjudged.
        const long middle = std::ssize(d_band) / 2;
        const long reach = std::min(std::lround(0.28 * std::abs(rate)), middle);
        // Its phase falls with the square of the frequency, so each step is the last one turned.
        const double curve = std::numbers::pi * phy::sweep_period / (rate * std::abs(rate));
        const auto turn = std::polar(1.0, 2 * curve);
        auto step = std::polar(1.0, curve);
        std::complex<double> phase = 1;
        const auto bins = d_fft.bins();
        std::ranges::fill(bins, 0);
        for (long bin = 0; bin <= reach; bin++) {
            bins[reach + bin] = phy::times(d_band[middle + bin], phy::Sample(phase));
            bins[reach - bin] = phy::times(d_band[middle - bin], phy::Sample(phase));
            phase = phy::times(phase, step);
            step = phy::times(step, turn);
        }
        return peak_over_mean(d_fft.backward());
    }

private:
    static double peak_over_mean(phy::SampleView output)
    {
        const size_t size = output.size();
        double sum = 0;
        size_t best = 0;
        float best_power = 0;
        for (size_t i = 0; i < size; i++) {
            const float power = std::norm(output[i]);
            sum += power;
            best = power > best_power ? i : best;
            best_power = std::max(power, best_power);
        }
        const double before = std::abs(output[(best + size - 1) % size]);
        const double after = std::abs(output[(best + 1) % size]);
        const double at = std::sqrt(best_power);
        const double curvature = 2 * at - before - after;
        const double top = curvature > 0 ? at + std::pow(after - before, 2) / (8 * curvature) : at;
        return sum > 0 ? top * top * static_cast<double>(size) / sum : 0;
    }

    phy::SampleView d_band;
    phy::Fft d_fft;
};

} // namespace

std::optional<double> find_sweep(phy::SampleView band, double slowest, double fastest)
{
    SweepFilter filter(band, 1.1 * fastest);
    double best_rate = 0;
    double best_peak = least_peak;
    const auto try_rate = [&](double rate) {
        if (const double peak = filter.peak(rate); peak > best_peak) {
            best_rate = rate;
            best_peak = peak;
        }
    };
    for (double rate = slowest; rate < fastest; rate *= coarse_step) {
        try_rate(rate);
        try_rate(-rate);
    }
    if (best_rate == 0)
        return std::nullopt;
    const double coarse = best_rate;
    for (const int steps : { -2, -1, 1, 2 })
        try_rate(coarse * std::pow(fine_step, steps));
    const double slower = filter.peak(best_rate / fine_step);
    const double faster = filter.peak(best_rate * fine_step);
    const double shift = (faster - slower) / (2 * std::max(2 * best_peak - slower - faster, 1e-9));
    return std::abs(best_rate) * std::pow(fine_step, std::clamp(shift, -1.0, 1.0));
}

} // namespace gr::hamnet70::search
