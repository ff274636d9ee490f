// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/rx/demodulate/equaliser.h"

#include "phy/dsp/vectorize.h"

namespace gr::hamnet70::phy {
namespace {

/// The filter for a packet's last symbols reckons with so much of what follows, which reaches only
/// some of them, and only from one side. The second share is what the mean symbol there gets.
constexpr float outer_share_in_filter = 0.4F;
constexpr float outer_share_in_error = 0.08F;

struct Filtered {
    float gain;  ///< that the signal has had in all
    float noise; ///< beside that signal
    float leak;  ///< of all other symbols into one, likewise
};

HAMNET70_VECTORIZE
Filtered filter(std::span<Sample> bins, const SplitSamples& response, float doubt, float noise)
{
    float* values = floats_of(bins.data());
    const size_t size = bins.size();
    BlockTerms gains{};
    BlockTerms squares{};
    BlockTerms noises{};
    for (size_t first = 0; first < size; first += gains.size()) {
        HAMNET70_INDEPENDENT
        for (size_t i = 0; i < gains.size(); i++) {
            const size_t bin = first + i;
            const float inverse = 1 / (doubt * norm(response[bin]) + noise);
            const Pair value =
                inverse * (conj(response[bin]) * Pair{ values[2 * bin], values[2 * bin + 1] });
            const float gain = inverse * norm(response[bin]);
            gains[i] += gain;
            squares[i] += gain * gain;
            noises[i] += gain * inverse;
            values[2 * bin] = value.re;
            values[2 * bin + 1] = value.im;
        }
    }
    const auto count = static_cast<float>(size);
    const float gain = sum_of(gains) / count + 1e-12F;
    const float scale = 1 / (count * gain * gain);
    return { gain, std::max(scale * sum_of(noises), 1e-3F) * noise,
             std::max(scale * sum_of(squares) - 1, 0.0F) };
}

HAMNET70_VECTORIZE
void add_back(const SplitSamples& signal, float scale, size_t first, size_t end, SplitSamples& out)
{
    HAMNET70_INDEPENDENT
    for (size_t k = first; k < end; k++)
        out.set(k, signal[k] + scale * out[k]);
}

float mean_in(const Reals& values, size_t block, size_t end)
{
    BlockTerms terms;
    const size_t first = block * block_symbols;
    if (first >= end)
        return 0;
    for (size_t i = 0; i < block_symbols; i++)
        terms[i] = first + i < end ? values[first + i] : 0;
    return sum_of(terms) / static_cast<float>(std::min(end - first, block_symbols));
}

} // namespace

void Equaliser::find_response(const Echoes& echoes, size_t first_block, size_t last_block)
{
    Fft& fft = fft_for(echoes);
    std::ranges::fill(fft.time(), Sample());
    for (const Echoes::Path& path : echoes.paths())
        fft.time()[(fft.size() + path.delay) % fft.size()] =
            (path.gain_in(first_block) + path.gain_in(last_block)) / 2.0F;
    d_response.resize(fft.size());
    d_response.write(0, fft.forward());
}

void Equaliser::equalise(const Echoes& echoes,
                         const Residual& residual,
                         size_t packet_end,
                         std::span<const float> extra,
                         PacketEstimate& estimate)
{
    const size_t size = residual.size();
    if (!echoes.any()) {
        estimate.received = residual.left;
        add_back(residual.signal, 1, 0, size, estimate.received);
        for (size_t b = 0; b < extra.size(); b++)
            estimate.blocks[b].lift = 1 + extra[b] / estimate.blocks[b].floor;
        return;
    }
    Fft& fft = fft_for(echoes);
    const size_t hop = echoes.move() ? 2 * block_symbols : fft.size() / 2;
    const size_t guard = (fft.size() - hop) / 2;
    // The last symbols mix with what follows the packet, so they get a frame of their own.
    const size_t tail =
        (packet_end - std::min(echoes.span(), packet_end)) / block_symbols * block_symbols;
    for (size_t first = 0, end = 0; first < size; first = end) {
        end = std::min(first + hop, first < tail ? tail : size);
        const size_t first_block = first / block_symbols;
        const size_t end_block = end / block_symbols;
        if (first == 0 || echoes.move())
            find_response(echoes, first_block, end_block - 1);
        float doubt = 0;
        float noise = 0;
        for (size_t b = first_block; b < end_block; b++) {
            if (b > 0) // what precedes the packet reaches only its preamble
                doubt = std::max(doubt, mean_in(residual.doubt, b, packet_end));
            noise +=
                (estimate.blocks[b].floor + extra[b]) / static_cast<float>(end_block - first_block);
        }
        const float outer = first >= tail ? residual.doubt[size - 1] : 0;

        const size_t from = first - std::min(first, guard);
        const size_t count = std::min(end + guard, size) - from;
        if (count < fft.size())
            std::ranges::fill(fft.time(), Sample());
        residual.left.read(from, fft.time().subspan(guard - (first - from), count));
        const Filtered filtered = filter(fft.forward(), d_response,
                                         std::max(doubt, outer_share_in_filter * outer), noise);
        estimate.received.write(first, fft.backward().subspan(guard, end - first));
        add_back(residual.signal, 1 / (filtered.gain * static_cast<float>(fft.size())), first, end,
                 estimate.received);

        const float error = filtered.noise + filtered.leak * (doubt + outer_share_in_error * outer);
        for (size_t b = first_block; b < end_block; b++)
            estimate.blocks[b].lift = error / noise * (1 + extra[b] / estimate.blocks[b].floor);
    }
}

float Equaliser::worth(const Echoes& echoes, size_t block, float noise)
{
    find_response(echoes, block, block);
    // The response is smooth over some bins, and a product of several saves most logarithms.
    constexpr size_t probes = 128;
    constexpr size_t group = 16;
    double nats = 0;
    for (size_t first = 0; first < probes; first += group) {
        double product = 1;
        for (size_t probe = first; probe < first + group; probe++)
            product *= 1 + norm(d_response[probe * d_response.size() / probes]) / noise;
        nats += std::log(product);
    }
    return noise * static_cast<float>(std::expm1(nats / probes));
}

} // namespace gr::hamnet70::phy
