// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/rx/decode/packet_decoder.h"

#include "phy/format/modulation.h"
#include "phy/rx/track/equaliser.h"
#include "phy/tx/burst.h"

#include <numbers>
#include <utility>

namespace gr::hamnet70::phy {
namespace {

constexpr double two_pi = 2 * std::numbers::pi;
/// A remedy counts if it leaves at most this share of the noise (0.3 dB less).
constexpr float clear_improvement = 0.93F;
/// Decisions for the equaliser's second round: enough to make its own error negligible.
constexpr size_t training_symbols = 768;

} // namespace

SignalReport
report_of(const Arrival& arrival, const Demodulation& demodulation, double symbol_rate_hz)
{
    SignalReport report = arrival.report(symbol_rate_hz);
    report.esn0_db = -10 * std::log10(demodulation.noise);
    report.cfo_hz += demodulation.frequency / two_pi * symbol_rate_hz;
    report.level_dbfs += 10 * std::log10(demodulation.power);
    return report;
}

PacketDecoder::Result PacketDecoder::decode(const Arrival& arrival, Baseband& baseband)
{
    const auto decode_best = [&] {
        return d_frame_decoder.decode(d_best.soft, arrival.header.frame_bytes);
    };
    d_initial_noise = arrival.acquisition.noise;
    demodulate(baseband, arrival.header, d_initial_noise, calm_channel, d_best);
    auto decoded = decode_best();
    if (decoded)
        return { std::move(decoded->frame), decoded->rank > 1 };
    if (arrival.overlapped)
        return {};

    decoded = decode_filled(arrival, baseband);
    if (!decoded && equalise(arrival, baseband))
        decoded = decode_best();
    if (!decoded && improves(arrival, baseband, agile_channel))
        decoded = decode_best();
    return decoded ? Result{ std::move(decoded->frame), true } : Result{};
}

/// The other remedies start from the samples, so this one's result is kept only if it decodes.
std::optional<DecodedFrame> PacketDecoder::decode_filled(const Arrival& arrival,
                                                         const Baseband& baseband)
{
    const Mapping mapping = arrival.header.modcod->mapping;
    if (!d_notch_filler.fill(baseband, arrival.header, d_best, d_trial) ||
        !(d_trial.noise < clear_improvement * d_best.noise))
        return std::nullopt;
    erase_blanked(baseband, mapping, d_trial);
    auto decoded = d_frame_decoder.decode(d_trial.soft, arrival.header.frame_bytes);
    if (decoded)
        std::swap(d_best, d_trial);
    return decoded;
}

/// Demodulates again, and keeps the result if it is clearly better.
bool PacketDecoder::improves(const Arrival& arrival,
                             const Baseband& baseband,
                             const ChannelDynamics& dynamics)
{
    demodulate(baseband, arrival.header, d_initial_noise, dynamics, d_trial);
    if (!(d_trial.noise < clear_improvement * d_best.noise))
        return false;
    std::swap(d_best, d_trial);
    return true;
}

bool PacketDecoder::equalise(const Arrival& arrival, Baseband& baseband)
{
    const auto apply = [&](SampleView received, SampleView sent) {
        const auto equaliser = design_equaliser(received, sent);
        if (!equaliser)
            return false;
        Baseband equalised = baseband;
        equalised.equalise(equaliser->taps, equaliser->centre);
        const float noise_before = std::exchange(d_initial_noise, equaliser->noise);
        const bool calm_is_better = improves(arrival, equalised, calm_channel);
        const bool better = improves(arrival, equalised, agile_channel) || calm_is_better;
        if (better)
            baseband = std::move(equalised);
        else
            d_initial_noise = noise_before;
        return better;
    };

    // First from the preamble and header, then from decisions on what that has made of the data.
    Samples sent = known_symbols(arrival.header);
    Samples received(sent.size());
    baseband.matched_filter(0, received);
    if (!apply(received, sent))
        return false;
    received = d_best.symbols();
    received.resize(std::min(received.size(), training_symbols));
    sent.clear();
    for (const Sample symbol : received)
        sent.push_back(nearest_symbol(symbol, arrival.header.modcod->mapping));
    apply(received, sent);
    return true;
}

} // namespace gr::hamnet70::phy
