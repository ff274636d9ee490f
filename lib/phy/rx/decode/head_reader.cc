// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/rx/decode/head_reader.h"

#include "phy/dsp/timing_error.h"
#include "phy/dsp/tone_search.h"
#include "phy/dsp/vectorize.h"
#include "phy/format/ladder_head.h"
#include "phy/format/modulation.h"
#include "phy/rx/decode/channel_window.h"

#include <bit>
#include <numeric>

namespace gr::hamnet70::phy {
namespace {

/// The share of the power that the fixed symbols must explain: an Es/N0 of -7 dB.
constexpr float min_explained = 0.17F;
constexpr double frequency_reach = 0.045; // radians a symbol
constexpr int max_rounds = 3;
/// A header whose symbols could carry so much needs no second opinion.
constexpr double ample_bits = 4.5;
/// A late sweep looks like a lower carrier, so timing is read from the symbols before it.
constexpr size_t white_symbols = preamble_symbols + header_symbols;

/// Shrinks what is far larger than the rest, so that a pulse counts for little.
void tame_pulses(std::span<Sample> symbols, float usual_power)
{
    const float limit = 4 * usual_power + 1e-20F;
    for (Sample& symbol : symbols)
        symbol *= limit / std::max(std::norm(symbol), limit);
}

float lateness_of(SampleView received, SampleView sent)
{
    std::array<std::array<float, white_symbols>, 4> parts;
    for (size_t k = 0; k < white_symbols; k++) {
        parts[0][k] = received[k].real();
        parts[1][k] = sent[k].real();
        parts[2][k] = received[k].imag();
        parts[3][k] = sent[k].imag();
    }
    const float error = timing_error(parts[0].data(), parts[1].data(), white_symbols) +
                        timing_error(parts[2].data(), parts[3].data(), white_symbols);
    return std::clamp(error / (timing_error_slope * white_symbols), -0.4F, 0.4F);
}

constexpr size_t states = 64;
using StateRow = std::array<float, states>;
using HeaderEvidence = std::array<std::array<float, header_polynomials.size()>, ladder_header_bits>;

/// Each polynomial's output as -1 or +1 on the way into a state, if the bit that leaves is 0.
constexpr auto output_signs = [] {
    std::array<StateRow, header_polynomials.size()> signs{};
    for (size_t output = 0; output < signs.size(); output++)
        for (unsigned state = 0; state < states; state++)
            signs[output][state] = std::popcount(state & header_polynomials[output]) % 2 ? 1 : -1;
    return signs;
}();

/// The Viterbi algorithm around the circle, with a run-up and a run-out in place of known ends.
HAMNET70_VECTORIZE
uint64_t most_likely_bits(const HeaderEvidence& evidence)
{
    constexpr size_t overlap = 30;
    std::array<std::array<int, states>, ladder_header_bits + 2 * overlap> oldest_bits;
    const auto bit_at = [](size_t step) {
        return (step + ladder_header_bits - overlap) % ladder_header_bits;
    };
    StateRow scores{};
    for (size_t step = 0; step < oldest_bits.size(); step++) {
        StateRow low;
        StateRow high;
#pragma omp simd
        for (size_t k = 0; k < states / 2; k++) {
            low[2 * k] = low[2 * k + 1] = scores[k];
            high[2 * k] = high[2 * k + 1] = scores[k + states / 2];
        }
        const auto [a, b, c] = evidence[bit_at(step)];
        for (size_t state = 0; state < states; state++) {
            // Every polynomial taps the bit that leaves, so the two branches are opposites.
            const float branch = a * output_signs[0][state] + b * output_signs[1][state] +
                                 c * output_signs[2][state];
            oldest_bits[step][state] = high[state] - branch > low[state] + branch;
            scores[state] = std::max(high[state] - branch, low[state] + branch);
        }
    }
    uint64_t state = std::max_element(scores.begin(), scores.end()) - scores.begin();
    uint64_t bits = 0;
    for (size_t step = oldest_bits.size(); step-- > overlap;) {
        if (step < overlap + ladder_header_bits)
            bits |= (state & 1) << (ladder_header_bits - 1 - bit_at(step));
        state = state >> 1 | oldest_bits[step][state] << 5;
    }
    return bits;
}

} // namespace

std::optional<Acquisition> refine_head(const PacketSamples& rough, HeadForm form, Baseband& scratch)
{
    const SampleView sent = fixed_symbols(form);
    const auto count = static_cast<float>(sent.size());
    Samples received(sent.size());
    Samples terms(sent.size());
    Acquisition estimate = rough.acquisition;
    // The preamble's own acquisition is nearly all that the lean form can tell.
    for (int round = form == HeadForm::robust ? 2 : 1; round > 0; round--) {
        scratch.load(*rough.channel, estimate, sent.size(), rough.limit);
        scratch.matched_filter(0, received);
        tame_pulses(received, 1.5F * mean_power(received));
        for (size_t k = 0; k < sent.size(); k++)
            terms[k] = times(received[k], std::conj(sent[k]));
        const Tone tone = strongest_tone(terms, frequency_reach);
        if (!(tone.power > min_explained * count * count * mean_power(terms)))
            return std::nullopt;

        turn(terms, tone.frequency * reference_symbol, -tone.frequency);
        const Sample gain = std::accumulate(terms.begin(), terms.end(), Sample()) / count;
        if (!(std::norm(gain) > 1e-12F))
            return std::nullopt;
        const Sample inverse_gain = 1.0F / gain;
        float residual = 0;
        for (size_t k = 0; k < sent.size(); k++) {
            received[k] = times(times(terms[k], inverse_gain), sent[k]);
            residual += std::norm(received[k] - sent[k]);
        }
        const float lateness = lateness_of(received, sent);
        estimate.frequency += tone.frequency;
        estimate.position -= samples_per_symbol * lateness;
        estimate.gain *=
            std::complex<double>(gain) * std::polar(1.0, -estimate.frequency * lateness);
        estimate.noise = std::max(residual / (count - 2), min_noise);
    }
    return estimate;
}

std::optional<Header> decode_ladder_header(SampleView symbols, float noise, HeadForm form)
{
    Samples tamed(symbols.begin(), symbols.end());
    tame_pulses(tamed, 0.6F + noise);
    HeaderEvidence evidence{};
    for (size_t i = 0; i < 2 * tamed.size(); i++)
        evidence[i % ladder_header_bits][i / ladder_header_bits % header_polynomials.size()] +=
            floats_of(tamed.data())[i];
    return unpack_ladder_header(most_likely_bits(evidence), form);
}

HeaderReading HeaderReader::read_standard(const PacketSamples& samples)
{
    Samples symbols = filtered(samples, preamble_symbols, header_symbols);
    const HeaderReading plain = decode_header(symbols, samples.acquisition.noise);
    // The ladder's two words lie far from all others, but those lie close together.
    const auto is_ladder = [](const HeaderReading& reading) {
        return std::holds_alternative<HeadForm>(reading);
    };
    if (!may_be_troubled(samples.acquisition) ||
        (is_ladder(plain) && samples.acquisition.noise < 0.25F))
        return plain;

    HeaderReading best = plain;
    double most_bits = 0;
    for (const PacketSamples& source : { samples, samples.cleaned() }) {
        d_demodulator.start(source, { Samples(preamble.begin(), preamble.end()), header_symbols });
        if (!d_demodulator.is_calm()) {
            const float noise = demodulated(symbols);
            if (const HeaderReading first = decode_header(symbols, noise); is_ladder(first))
                return first;
        } else if (samples.removed == nullptr) {
            return plain;
        }
        d_demodulator.settle(max_rounds);
        const float noise = demodulated(symbols);
        const HeaderReading settled = decode_header(symbols, noise);
        if (!std::holds_alternative<std::monostate>(settled) &&
            d_demodulator.capacity() > most_bits) {
            best = settled;
            most_bits = d_demodulator.capacity();
        }
        if (samples.removed == nullptr || most_bits > ample_bits)
            break;
    }
    return best;
}

std::optional<Header> HeaderReader::read_ladder(const PacketSamples& samples, HeadForm form)
{
    const SampleView fixed = fixed_symbols(form);
    Samples symbols = filtered(samples, fixed.size(), ladder_header_symbols(form));
    if (const auto header = decode_ladder_header(symbols, samples.acquisition.noise, form))
        return header;
    d_demodulator.start(samples, { fixed, symbols.size() });
    for (int round = 0; !d_demodulator.is_calm(); round++) {
        const float noise = demodulated(symbols);
        if (const auto header = decode_ladder_header(symbols, noise, form); header || round > 0)
            return header;
        d_demodulator.settle(max_rounds);
    }
    return std::nullopt;
}

Samples HeaderReader::filtered(const PacketSamples& samples, size_t first, size_t count)
{
    Samples symbols(count);
    d_baseband.load(*samples.channel, samples.acquisition, first + count, samples.limit);
    d_baseband.matched_filter(static_cast<double>(first), symbols);
    return symbols;
}

/// Weakens each symbol by its noise, and returns that of the best.
float HeaderReader::demodulated(Samples& symbols) const
{
    const Symbols& found = d_demodulator.symbols();
    const float best =
        *std::max_element(found.precision.data(), found.precision.data() + found.size());
    for (size_t k = 0; k < symbols.size(); k++)
        symbols[k] = sample_of(found.precision[k] / best * found.values[k]);
    return 1 / best;
}

} // namespace gr::hamnet70::phy
