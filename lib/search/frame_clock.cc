// SPDX-License-Identifier: GPL-3.0-or-later
#include "search/frame_clock.h"

#include "phy/tx/burst.h"
#include "phy/tx/pulse_shaper.h"

#include <cmath>

namespace gr::hamnet70::search {
namespace {

/// Short enough for the carrier's phase to stand still, in a car too.
constexpr double longest_piece_symbols = 128;
constexpr size_t fewest_pieces = 4;
/// The neighbouring packets, which the replica lacks, reach so far into this one.
constexpr size_t edge_symbols = 4;
/// Half the step over which the replica's slope is taken, in symbols.
constexpr double slope_step = 0.05;
/// Echoes and the radio's filters move a piece's timing by about so many symbols.
constexpr double least_timing_error = 0.002;

struct Timing {
    double late_symbols = 0;
    double weight = 0; ///< one over the variance
};

/// Fits the samples as a sum of the replica and its slope.
Timing timing_of(phy::SampleView samples, phy::SampleView earlier, phy::SampleView later)
{
    std::complex<double> on_replica;
    std::complex<double> on_slope;
    std::complex<double> overlap;
    double replica_energy = 0;
    double slope_energy = 0;
    double energy = 0;
    for (size_t i = 0; i < samples.size(); i++) {
        const phy::Sample replica = (later[i] + earlier[i]) / 2.0F;
        const phy::Sample slope = (later[i] - earlier[i]) / static_cast<float>(2 * slope_step);
        on_replica += phy::times(samples[i], std::conj(replica));
        on_slope += phy::times(samples[i], std::conj(slope));
        overlap += phy::times(replica, std::conj(slope));
        replica_energy += std::norm(replica);
        slope_energy += std::norm(slope);
        energy += std::norm(samples[i]);
    }
    const std::complex<double> gain = on_replica / replica_energy;
    slope_energy -= std::norm(overlap) / replica_energy;
    const std::complex<double> slip = (on_slope - gain * overlap) / slope_energy;
    const double rest = energy - std::norm(gain) * replica_energy - std::norm(slip) * slope_energy;
    // The noise fills only about half of the samples' band.
    const double noise = 2 * std::max(rest, 0.0) / static_cast<double>(samples.size());
    const double variance = noise / (2 * std::norm(gain) * slope_energy);
    const Timing timing{ (slip / gain).real(),
                         1 / (variance + least_timing_error * least_timing_error) };
    return std::isfinite(timing.late_symbols + timing.weight) ? timing : Timing();
}

/// Straight-line regression of the timing on the place in the packet.
struct Drift {
    double weights = 0;
    double places = 0;
    double squares = 0;
    double lateness = 0;
    double products = 0;

    void add(double place, const Timing& timing)
    {
        weights += timing.weight;
        places += timing.weight * place;
        squares += timing.weight * place * place;
        lateness += timing.weight * timing.late_symbols;
        products += timing.weight * place * timing.late_symbols;
    }
    double spread() const { return squares - places * places / weights; }
    double slope() const { return (products - places * lateness / weights) / spread(); }
};

} // namespace

std::optional<RateEstimate> measure_symbol_rate(phy::SampleView samples,
                                                const phy::ChannelConfig& channel,
                                                const phy::ReceivedFrame& received)
{
    const phy::SignalReport& signal = received.signal;
    const phy::CodedPacket packet = phy::encode_packet({ received.frame, signal.modcod });
    const phy::Samples symbols = phy::burst_symbols({ &packet, 1 }, { 0, 0, 0 });
    const double samples_per_symbol = channel.sample_rate_hz / channel.symbol_rate_hz;

    // The replica begins at a whole sample, ahead of the packet by its filter and half a symbol.
    const double peak = signal.time_s * channel.sample_rate_hz;
    const int64_t start =
        std::llround(peak - (phy::PulseShaper::half_span + 0.5) * samples_per_symbol);
    const double lead_symbols = (peak - static_cast<double>(start)) / samples_per_symbol;
    const auto replica = [&](double late_symbols) {
        phy::PulseShaper shaper(samples_per_symbol,
                                (channel.offset_hz + signal.cfo_hz) / channel.sample_rate_hz, 1);
        shaper.start(symbols, lead_symbols - phy::PulseShaper::half_span + late_symbols);
        phy::Samples shaped(shaper.remaining());
        shaper.read(shaped);
        return shaped;
    };
    const phy::Samples earlier = replica(-slope_step);
    const phy::Samples later = replica(slope_step);

    const auto usable_symbols = static_cast<double>(symbols.size() - 2 * edge_symbols);
    const size_t pieces =
        std::max(fewest_pieces, static_cast<size_t>(usable_symbols / longest_piece_symbols));
    const auto length = static_cast<size_t>(usable_symbols * samples_per_symbol) / pieces;
    const int64_t first = std::llround((lead_symbols + edge_symbols) * samples_per_symbol);
    if (start + first < 0 || start + first + pieces * length > samples.size())
        return std::nullopt;
    Drift drift;
    for (size_t piece = 0, at = first; piece < pieces; piece++, at += length)
        drift.add(static_cast<double>(at) / samples_per_symbol,
                  timing_of(samples.subspan(start + at, length),
                            std::span(earlier).subspan(at, length),
                            std::span(later).subspan(at, length)));
    if (!(drift.spread() > 0))
        return std::nullopt;
    return RateEstimate{ .measured_hz = channel.symbol_rate_hz / (1 + drift.slope()),
                         .deviation_hz = channel.symbol_rate_hz / std::sqrt(drift.spread()) };
}

} // namespace gr::hamnet70::search
