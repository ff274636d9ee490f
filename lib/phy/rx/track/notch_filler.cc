// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/rx/track/notch_filler.h"

#include "phy/dsp/vector_maths.h"
#include "phy/format/modulation.h"
#include "phy/tx/burst.h"

#include <algorithm>

namespace gr::hamnet70::phy {
namespace {

constexpr size_t known_count = preamble_symbols + header_symbols;
constexpr size_t preamble_order = 5;
constexpr double least_noise = 2e-3;
/// White errors show so much on a preamble once in a thousand times.
constexpr float header_evidence_nats = 20;
constexpr float packet_evidence_nats = 25;

constexpr size_t window_symbols = 320;
constexpr size_t first_data = window_symbols + known_count; // in d_errors
constexpr size_t refit_symbols = 32;
/// On the second pass the window peaks so far ahead, in the errors of the first.
constexpr size_t lead_symbols = 96;
constexpr float gain_step = 1.0F / 64;
/// In squared half distances: an Es/N0 of 4 dB in QPSK and 11 dB in 16-QAM, for so many symbols.
constexpr float hopeless_noise = 0.8F;
constexpr float recent_symbols = 200;

/// The symbols of a mapping, by their bits.
Samples constellation(Mapping mapping)
{
    const size_t bits = bits_per_symbol(mapping);
    Samples points;
    for (unsigned value = 0; value < 1U << bits; value++) {
        Samples symbols;
        modulate(Bytes{ static_cast<uint8_t>(value << (8 - bits)) }, mapping, symbols);
        points.push_back(symbols.front());
    }
    return points;
}

/// The symbol that holds so many steps of the code, from this place in the puncturing pattern.
TrellisStep coded_step(Mapping mapping, size_t first_step, unsigned steps)
{
    const Samples points = constellation(mapping);
    TrellisStep step{ .bits = steps };
    for (unsigned state = 0; state < code_states; state++) {
        for (unsigned input = 0; input < 1U << steps; input++) {
            unsigned coded = 0;
            for (size_t i = 0; i < steps; i++)
                for (size_t polynomial = 0; polynomial < 2; polynomial++)
                    if (is_sent(first_step + i, polynomial))
                        coded = coded << 1 |
                                code_bit((state << steps | input) >> (steps - 1 - i), polynomial);
            step.symbols[state][input] = points[coded];
        }
    }
    return step;
}

/// A period of the puncturing is three steps: one symbol of 16-QAM, or two of QPSK.
std::span<const TrellisStep> coded_steps(Mapping mapping)
{
    static const std::array qam16{ coded_step(Mapping::qam16, 0, 3) };
    static const std::array qpsk{ coded_step(Mapping::qpsk, 0, 1),
                                  coded_step(Mapping::qpsk, 1, 2) };
    return mapping == Mapping::qpsk ? std::span<const TrellisStep>(qpsk) : qam16;
}

const TrellisStep& header_step()
{
    static const TrellisStep step = [] {
        const Samples points = constellation(Mapping::qpsk);
        TrellisStep any{ .bits = 2 };
        for (auto& symbols : any.symbols)
            std::copy(points.begin(), points.end(), symbols.begin());
        return any;
    }();
    return step;
}

float mean_noise(const SymbolBlock& block, size_t count, Mapping mapping, float noise)
{
    return measure_block(block, count, mapping, noise).noise / static_cast<float>(count);
}

/// Replaces the packet's symbols and soft bits.
void demap(SampleView symbols, Mapping mapping, float noise, Demodulation& packet)
{
    const size_t bits = bits_per_symbol(mapping);
    packet.noise = std::max(noise, min_noise);
    packet.soft.resize(packet.blocks.size() * block_symbols * bits);
    for (size_t first = 0; first < symbols.size(); first += block_symbols) {
        const size_t count = std::min(block_symbols, symbols.size() - first);
        std::array<Sample, block_symbols> part{};
        std::copy_n(&symbols[first], count, part.begin());
        SymbolBlock& block = packet.blocks[first / block_symbols];
        block = correct_block(part.data(), { .inverse_gain = 1 });
        const float own = mean_noise(block, count, mapping, packet.noise);
        demap_block(block, mapping, own > 2 * packet.noise ? own : packet.noise,
                    &packet.soft[first * bits]);
    }
    packet.soft.resize(symbols.size() * bits);
}

} // namespace

NotchFiller::NotchFiller()
    : d_preamble_fit(preamble_symbols, 8, preamble_order, least_noise),
      d_running_fit(window_symbols, 12, PredictiveSearch::order, least_noise)
{
}

void NotchFiller::fill_header(std::span<Sample> symbols)
{
    std::array<Sample, preamble_symbols> errors;
    for (size_t k = 0; k < preamble_symbols; k++)
        errors[k] = symbols[k] - preamble[k];
    const LinearPredictor predictor = d_preamble_fit.fit(errors.data());
    if (!(preamble_symbols * std::log(predictor.power / predictor.noise) > header_evidence_nats))
        return;
    const std::span<Sample> header = symbols.subspan(preamble_symbols);
    d_search.start(errors);
    d_search.set_predictor(predictor);
    for (const Sample symbol : header)
        d_search.advance(symbol, header_step());
    std::ranges::copy(d_search.whitened(), header.begin());
}

bool NotchFiller::fill(const Baseband& baseband,
                       const Header& header,
                       const Demodulation& damaged,
                       Demodulation& repaired)
{
    const Mapping mapping = header.modcod->mapping;
    const Samples received = damaged.symbols();
    d_errors.assign(first_data + received.size() + window_symbols, Sample());
    const std::span<Sample> known(&d_errors[window_symbols], known_count);
    baseband.matched_filter(0, known);
    add_scaled(known_symbols(header), -1, known.data());
    for (size_t k = 0; k < received.size(); k++)
        d_errors[first_data + k] = received[k] - nearest_symbol(received[k], mapping);
    if (!is_coloured(known_count + received.size()))
        return false;

    d_gain = 1;
    std::optional<float> noise = search(received, header, false);
    // A second pass is dear, and helps only where the first has found most of the symbols.
    const float half = half_distance(mapping);
    if (noise && *noise < std::min(0.85F * damaged.noise, 0.6F * half * half))
        noise = search(received, header, true);
    if (!noise)
        return false;
    repaired = damaged;
    demap(d_search.whitened(), mapping, *noise, repaired);
    return true;
}

/// By the errors of plain decisions, which show the colour but faintly.
bool NotchFiller::is_coloured(size_t count)
{
    const SampleView errors(&d_errors[window_symbols], count);
    const float energy = mean_power(errors) * static_cast<float>(count);
    float evidence = 0;
    for (size_t lag = 1; lag <= PredictiveSearch::order; lag++)
        evidence += std::norm(correlation(errors, errors.data() + lag) / energy);
    return evidence * static_cast<float>(count) > packet_evidence_nats;
}

/// Leaves the best path's errors in d_errors, and returns the noise that was not foretold.
/// It gives up once that is more than the code could correct.
std::optional<float> NotchFiller::search(SampleView received, const Header& header, bool look_ahead)
{
    const std::span<const TrellisStep> steps = coded_steps(header.modcod->mapping);
    d_search.start(SampleView(d_errors).first(first_data));
    size_t bits = 0;
    const float half = half_distance(header.modcod->mapping);
    float surprise = 0;
    float recent_surprise = 0;
    for (size_t k = 0; k < received.size(); k++) {
        if (k % refit_symbols == 0)
            d_search.set_predictor(
                d_running_fit.fit(&d_errors[known_count + k + (look_ahead ? lead_symbols : 0)]));
        const TrellisStep& step = steps[k % steps.size()];
        d_search.advance(times(d_gain, received[k]), step, bits >= 8 * header.frame_bytes);
        bits += step.bits;

        const PredictiveSearch::Newest newest = d_search.newest();
        std::ranges::copy(newest.errors, &d_errors[first_data + k + 1 - newest.errors.size()]);
        surprise += std::norm(newest.surprise);
        recent_surprise += (std::norm(newest.surprise) - recent_surprise) / recent_symbols;
        if (recent_surprise > hopeless_noise * half * half)
            return std::nullopt;
        // The tracker took the level with the notch in the signal.
        d_gain -= gain_step * times(newest.surprise, std::conj(newest.symbol));
        if (!(std::norm(d_gain - 1.0F) < 0.1F))
            d_gain = 1;
    }
    return surprise / static_cast<float>(received.size());
}

} // namespace gr::hamnet70::phy
