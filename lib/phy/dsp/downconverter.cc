// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/dsp/downconverter.h"

#include "common/require.h"
#include "phy/dsp/filter_design.h"
#include "phy/dsp/fir.h"
#include "phy/dsp/mixer.h"
#include "phy/dsp/sample_window.h"

#include <numbers>
#include <optional>

namespace gr::hamnet70::phy {
namespace {

/// More than the range of an 8-bit radio, and enough for a neighbour 50 dB above a weak signal.
constexpr double attenuation_db = 72;

/// Halves the rate. Every other tap of a half-band filter is zero, so only the odd input
/// samples need filtering; the even ones are added at half weight.
class HalfBandStage
{
public:
    /// The passband is in cycles per input sample, below 0.25.
    explicit HalfBandStage(double passband)
        : d_reach(kaiser_half_length(0.5 - 2 * passband, attenuation_db) / 2 + 1), d_odd(d_reach)
    {
        const auto prototype = kaiser_low_pass(2 * d_reach - 1, 0.25, attenuation_db);
        for (size_t i = 0; i < prototype.size(); i += 2)
            d_taps.push_back(prototype[i]);
        d_centre_tap = prototype[prototype.size() / 2];
    }

    SampleView process(SampleView in)
    {
        if (!in.empty() && d_even.end() > d_odd.end()) {
            d_odd.append(in.first(1));
            in = in.subspan(1);
        }
        const size_t pairs = in.size() / 2;
        deinterleave(in.data(), pairs, d_even.extend(pairs).data(), d_odd.extend(pairs).data());
        d_even.append(in.subspan(2 * pairs));

        const auto reach = static_cast<int64_t>(d_reach);
        const int64_t count = std::max<int64_t>(d_odd.end() - reach + 1 - d_next, 0);
        d_out.resize(count);
        fir_pair({ d_odd.at(d_next - reach), d_taps }, { d_even.at(d_next), { &d_centre_tap, 1 } },
                 d_out);
        d_next += count;
        d_even.forget_before(d_next);
        d_odd.forget_before(d_next - reach);
        return d_out;
    }

private:
    size_t d_reach; ///< odd samples used on each side of an output
    std::vector<float> d_taps;
    float d_centre_tap;
    SampleWindow d_even;
    SampleWindow d_odd;
    int64_t d_next = 0;
    Samples d_out;
};

/// Lowers the rate by any ratio from 1 to 4, with a bank of filters for fractional delays.
class ResamplingStage
{
public:
    /// The passband is in cycles per input sample.
    ResamplingStage(double ratio, double passband)
        : d_ratio(ratio),
          d_reach((kaiser_half_length(1 / ratio - 2 * passband, attenuation_db) + 1) / 2 * 2),
          d_input(d_reach)
    {
        const auto prototype =
            kaiser_low_pass(d_reach * phases, 0.5 / ratio / phases, attenuation_db);
        for (size_t phase = 0; phase <= phases; phase++)
            for (size_t tap = 1; tap <= 2 * d_reach; tap++)
                d_bank.push_back(phases * prototype[tap * phases - phase]);
    }

    SampleView process(SampleView in)
    {
        d_input.append(in);
        d_out.clear();
        const auto reach = static_cast<int64_t>(d_reach);
        while (d_position + reach < d_input.end()) {
            const auto phase = static_cast<size_t>(std::lrint(d_fraction * phases));
            d_out.push_back(dot(d_input.at(d_position - reach + 1),
                                { &d_bank[phase * 2 * d_reach], 2 * d_reach }));
            d_fraction += d_ratio;
            const auto whole = static_cast<int64_t>(d_fraction);
            d_position += whole;
            d_fraction -= static_cast<double>(whole);
        }
        d_input.forget_before(d_position - reach);
        return d_out;
    }

private:
    static constexpr size_t phases = 256; ///< the nearest is off by -57 dB at worst

    double d_ratio;
    size_t d_reach; ///< even, so that the taps fill whole registers
    std::vector<float> d_bank;
    SampleWindow d_input;
    int64_t d_position = 0;
    double d_fraction = 0;
    Samples d_out;
};

} // namespace

struct Downconverter::Stages {
    std::optional<Mixer> mixer;
    Samples mixed;
    std::vector<HalfBandStage> half_bands;
    std::optional<ResamplingStage> resampler;
};

Downconverter::Downconverter(const DownconverterConfig& config)
    : d_stages(std::make_unique<Stages>())
{
    double rate_hz = config.input_rate_hz;
    require_range("input rate", rate_hz, 1, 1e13);
    require_range("output rate", config.output_rate_hz, rate_hz / 1e6, rate_hz);
    require_range("passband", config.passband_hz, 0, 0.48 * config.output_rate_hz);
    require_range("offset", config.offset_hz, -rate_hz / 2, rate_hz / 2);

    if (config.offset_hz != 0) {
        d_stages->mixer.emplace(-2 * std::numbers::pi * config.offset_hz / rate_hz);
        d_stages->mixed.resize(piece_samples);
    }
    // The last stage has the steep edge and so the delay; two such stages would double it.
    for (; rate_hz >= 4 * config.output_rate_hz || rate_hz == 2 * config.output_rate_hz;
         rate_hz /= 2)
        d_stages->half_bands.emplace_back(config.passband_hz / rate_hz);
    if (rate_hz > config.output_rate_hz)
        d_stages->resampler.emplace(rate_hz / config.output_rate_hz, config.passband_hz / rate_hz);
}

Downconverter::~Downconverter() = default;

void Downconverter::process(SampleView in, Samples& out)
{
    while (!in.empty()) {
        const size_t count = std::min(in.size(), piece_samples);
        const SampleView piece = process_piece(in.first(count));
        out.insert(out.end(), piece.begin(), piece.end());
        in = in.subspan(count);
    }
}

SampleView Downconverter::process_piece(SampleView piece)
{
    if (d_stages->mixer) {
        d_stages->mixer->mix(piece, d_stages->mixed.data());
        piece = { d_stages->mixed.data(), piece.size() };
    }
    for (HalfBandStage& stage : d_stages->half_bands)
        piece = stage.process(piece);
    return d_stages->resampler ? d_stages->resampler->process(piece) : piece;
}

std::vector<float> downconverter_response(double passband, size_t phases, size_t reach)
{
    // The last stage decides it, and is nearly the same filter at every input rate.
    const size_t own_reach = kaiser_half_length(1 - 2 * passband, attenuation_db);
    const size_t half_length = std::min(own_reach * phases - phases / 4, reach * phases);
    const auto taps =
        kaiser_low_pass(half_length, 0.5 / static_cast<double>(phases), attenuation_db);
    std::vector<float> response(2 * reach * phases + 2);
    std::transform(taps.begin(), taps.end(), &response[reach * phases - half_length],
                   [&](float tap) { return tap * static_cast<float>(phases); });
    return response;
}

} // namespace gr::hamnet70::phy
