// SPDX-License-Identifier: GPL-3.0-or-later
#include "search/symbol_rate.h"

#include "phy/dsp/fft.h"
#include "search/periodogram.h"
#include "search/sweep_search.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <optional>

namespace gr::hamnet70::search {
namespace {

/// A receiver follows 200 ppm, which leaves room for the stations' own differences.
constexpr double clock_tolerance = 60e-6;

// Frequencies are in widths of the signal, from its centre.
constexpr double innermost_edge = 0.25;
constexpr double outermost_edge = 0.65;
constexpr int edge_places = 9;
/// A little more than the roll-off's half.
constexpr double edge_reach = 0.12;
constexpr double band_reach = outermost_edge + edge_reach;
constexpr double whitening_reach = 0.03;

struct Rounded {
    double value;
    int coarseness; ///< 0 for one digit, 1 for a 5 after it, 2 for two digits, and so on
};

Rounded roundest(const RateEstimate& rate)
{
    const double tolerance = 3 * rate.deviation_hz + clock_tolerance * rate.measured_hz;
    if (std::abs(rate.expected_hz - rate.measured_hz) <= tolerance)
        return { rate.expected_hz, 0 };
    double step = std::pow(10, std::floor(std::log10(rate.measured_hz)));
    for (int coarseness = 0;; step /= coarseness++ % 2 == 0 ? 2 : 5) {
        const double value = std::round(rate.measured_hz / step) * step;
        if (!(std::abs(value - rate.measured_hz) > tolerance))
            return { value, coarseness };
    }
}

/// The odds, in nats, that a station has this rate and this place rather than some other.
double prior(const RateGuess& guess, double width_hz)
{
    constexpr std::array for_roundness{ 6.0, 5.0, 4.0, 2.5, 1.0 };
    // Neighbours and echoes can mislead the eye by any amount.
    constexpr double worst_misfit = 6;
    const auto coarseness = static_cast<size_t>(roundest(guess.rate).coarseness);
    const double misfit = std::hypot(guess.centre_hz / width_hz / 0.05,
                                     (guess.rate.measured_hz / width_hz - 0.92) / 0.12);
    return (coarseness < for_roundness.size() ? for_roundness[coarseness] : 0) -
           std::min(misfit * misfit / 2, worst_misfit);
}

/// The bins from -half to half, each divided by the level around it, so that no neighbour or
/// carrier outweighs the rest.
phy::Samples whitened(std::span<const phy::Sample> bins, long half, long smoothing)
{
    const long size = std::ssize(bins);
    phy::Samples band;
    std::vector<double> sums{ 0 };
    for (long bin = -half; bin <= half; bin++) {
        band.push_back(bins[(bin + size) % size]);
        sums.push_back(sums.back() + std::norm(std::complex<double>(band.back())));
    }
    const double least = 1e-12 * sums.back() + 1e-60;
    for (long i = 0; i < std::ssize(band); i++) {
        const double power = sums[std::min<long>(i + smoothing + 1, std::ssize(band))] -
                             sums[std::max(i - smoothing, 0L)];
        band[i] *= static_cast<float>(1 / std::sqrt(power + least));
    }
    return band;
}

class EdgeCorrelator
{
public:
    EdgeCorrelator(phy::SampleView samples, double sample_rate_hz, double width_hz)
        : d_width_hz(width_hz)
    {
        // Twice the length puts a bin between any two, where a peak might else hide.
        phy::Fft whole(quick_fft_size(2.0 * static_cast<double>(samples.size())));
        std::ranges::copy(samples, whole.time().begin());
        d_bin_hz = sample_rate_hz / static_cast<double>(whole.size());
        d_band = whitened(whole.forward(), bins(band_reach), bins(whitening_reach));

        const auto upper = std::span(d_band).subspan(index_of(innermost_edge - edge_reach));
        d_fft.emplace(quick_fft_size(static_cast<double>(upper.size())));
        std::ranges::copy(upper, d_fft->time().begin());
        const auto transformed = d_fft->forward();
        d_upper.assign(transformed.begin(), transformed.end());
        for (long i = 0; i <= 2 * bins(edge_reach); i++)
            d_window.push_back(static_cast<float>(
                std::sin(std::numbers::pi * (i + 0.5) / (2 * bins(edge_reach) + 1))));
    }

    /// Adds the peaks for a lower edge so far below the centre.
    void add_peaks(double edge, std::vector<RateGuess>& guesses)
    {
        const long first = std::max(index_of(-edge) - bins(edge_reach), 0L);
        const std::vector<double> evidence = correlate(first);
        const long first_lag = index_of(innermost_edge - edge_reach) - first;
        constexpr double hopeless = 1;
        for (size_t i = 1; i + 1 < evidence.size(); i++) {
            if (!(evidence[i] > hopeless && evidence[i] > evidence[i - 1] &&
                  evidence[i] >= evidence[i + 1]))
                continue;
            // The evidence is a log-likelihood, whose curvature gives the error. It flatters.
            const double curvature = 2 * evidence[i] - evidence[i - 1] - evidence[i + 1];
            const double shift = (evidence[i + 1] - evidence[i - 1]) / (2 * curvature);
            const double rate_hz = (static_cast<double>(first_lag + i) + shift) * d_bin_hz;
            guesses.push_back({ { rate_hz, 1.3 * d_bin_hz / std::sqrt(curvature) },
                                rate_hz / 2 - edge * d_width_hz,
                                evidence[i] });
        }
    }

    std::optional<double> rate_of_sweep() const
    {
        // The sweep needs no bins in between.
        phy::Samples band;
        for (size_t i = index_of(0) % 2; i < d_band.size(); i += 2)
            band.push_back(d_band[i]);
        const double width = d_width_hz / (2 * d_bin_hz);
        const auto rate = find_sweep(band, 0.65 * width, 1.25 * width);
        return rate ? std::optional(*rate * 2 * d_bin_hz) : std::nullopt;
    }

private:
    long bins(double widths) const { return std::lround(widths * d_width_hz / d_bin_hz); }
    long index_of(double widths) const { return bins(band_reach) + bins(widths); }

    /// The power at each lag, over that of noise.
    std::vector<double> correlate(long first)
    {
        std::ranges::fill(d_fft->time(), 0);
        for (size_t i = 0; i < d_window.size(); i++)
            d_fft->time()[i] = d_band[first + i] * d_window[i];
        const auto product = d_fft->forward();
        for (size_t i = 0; i < product.size(); i++)
            product[i] = phy::times(d_upper[i], std::conj(product[i]));
        std::vector<double> power;
        for (const phy::Sample sum : d_fft->backward().first(bins(outermost_edge - innermost_edge)))
            power.push_back(std::norm(sum));

        std::vector<double> sorted = power;
        const auto middle = sorted.begin() + std::ssize(sorted) / 2;
        std::nth_element(sorted.begin(), middle, sorted.end());
        for (double& value : power)
            value *= *middle > 0 ? std::numbers::ln2 / *middle : 0;
        return power;
    }

    double d_width_hz;
    double d_bin_hz = 0;
    phy::Samples d_band;
    phy::Samples d_upper;
    std::vector<float> d_window;
    std::optional<phy::Fft> d_fft;
};

} // namespace

double RateEstimate::nominal_hz() const { return roundest(*this).value; }

bool RateEstimate::is_settled() const { return 3 * deviation_hz < clock_tolerance * measured_hz; }

bool RateEstimate::agrees_with(const RateEstimate& other) const
{
    constexpr double any_clocks = 1e-3;
    return std::abs(measured_hz - other.measured_hz) <
           4 * std::hypot(deviation_hz, other.deviation_hz) + any_clocks * measured_hz;
}

void RateEstimate::add(const RateEstimate& other)
{
    const double both = std::hypot(deviation_hz, other.deviation_hz);
    measured_hz += (other.measured_hz - measured_hz) * std::pow(deviation_hz / both, 2);
    deviation_hz *= other.deviation_hz / both;
}

std::vector<RateGuess> guess_symbol_rates(phy::SampleView samples,
                                          double sample_rate_hz,
                                          double width_hz,
                                          bool may_be_faint)
{
    constexpr double fewest_symbols = 64;
    if (static_cast<double>(samples.size()) * width_hz / sample_rate_hz < fewest_symbols)
        return {};
    EdgeCorrelator correlator(samples, sample_rate_hz, width_hz);
    std::vector<RateGuess> peaks;
    for (int place = 0; place < edge_places; place++)
        correlator.add_peaks(std::lerp(innermost_edge, outermost_edge, place / (edge_places - 1.0)),
                             peaks);
    for (RateGuess& peak : peaks)
        peak.evidence += prior(peak, width_hz);
    const bool is_open = may_be_faint && std::ranges::none_of(peaks, &RateGuess::is_clear);
    if (const auto swept_hz = is_open ? correlator.rate_of_sweep() : std::nullopt) {
        for (RateGuess& peak : peaks) {
            const double misfit = (peak.rate.measured_hz / *swept_hz - 1) / sweep_deviation;
            peak.evidence += std::max(RateGuess::clear_evidence - misfit * misfit / 2, 0.0);
        }
    }

    std::vector<RateGuess> best;
    while (best.size() < max_rate_guesses && !peaks.empty()) {
        best.push_back(*std::ranges::max_element(peaks, {}, &RateGuess::evidence));
        const RateEstimate taken = best.back().rate;
        std::erase_if(peaks, [&](const RateGuess& peak) {
            return std::abs(peak.rate.measured_hz - taken.measured_hz) <=
                   taken.deviation_hz + clock_tolerance * taken.measured_hz;
        });
    }
    return best;
}

} // namespace gr::hamnet70::search
