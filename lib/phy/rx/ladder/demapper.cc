// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/rx/ladder/demapper.h"

#include "phy/dsp/vectorize.h"

#include <bit>
#include <numbers>

namespace gr::hamnet70::phy {
namespace {

constexpr size_t tile = 32;
constexpr size_t max_bits = 4;
using Row = std::array<float, tile>;

/// Within 0.3%, for x up to 0. Unlike the library's, these two vectorise.
inline float quick_exp(float x)
{
    const float octaves = (x > -40 ? x : -40) * std::numbers::log2e_v<float> + 127;
    const int whole = static_cast<int>(octaves);
    const float part = octaves - static_cast<float>(whole);
    return std::bit_cast<float>(whole << 23) * (1 + part * (0.6602F + 0.3398F * part));
}

/// Within 0.006.
inline float quick_log(float x)
{
    const int bits = std::bit_cast<int>(x);
    const float part = static_cast<float>(bits & 0x7FFFFF) / 0x800000;
    return std::numbers::ln2_v<float> *
           (static_cast<float>((bits >> 23) - 127) + part * (1.3466F - 0.3466F * part));
}

/// Some data symbols with the gain taken out.
struct Tile {
    size_t count;
    std::array<Row, 2> axes{};
    Row precision{}; ///< the inverse of the noise's power
};

inline Tile gather(const PacketEstimate& estimate, const LadderLayout& layout, size_t first)
{
    Tile symbols{ std::min(tile, layout.places.size() - first) };
    Row power{};
    Row noise;
    noise.fill(1);
    for (size_t i = 0; i < symbols.count; i++) {
        const size_t k = layout.places[first + i];
        const Sample matched = times(estimate.received[k], std::conj(estimate.gain[k]));
        symbols.axes[0][i] = matched.real();
        symbols.axes[1][i] = matched.imag();
        power[i] = std::norm(estimate.gain[k]);
        noise[i] = estimate.noise[k];
    }
    for (size_t i = 0; i < tile; i++) {
        const float inverse = 1 / (power[i] + 1e-12F);
        symbols.axes[0][i] *= inverse;
        symbols.axes[1][i] *= inverse;
        symbols.precision[i] = power[i] / noise[i];
    }
    return symbols;
}

/// The levels of one axis, and how likely each is beside the likeliest.
struct Axis {
    explicit Axis(Mapping mapping) : bits(bits_per_axis(mapping)), levels(1U << bits)
    {
        for (unsigned level = 0; level < levels; level++)
            values[level] = value_of_level(level, mapping);
    }

    bool is_one(unsigned level, size_t bit) const
    {
        return (bits_of_level(level) >> (bits - 1 - bit) & 1) != 0;
    }

    /// `priors` are in nats, for each bit, or there are none.
    void weigh(const Row& received, const Row& precision, std::span<const Row> priors)
    {
        Row best;
        best.fill(-1e30F);
        for (unsigned level = 0; level < levels; level++) {
            Row row;
            const float value = values[level];
            for (size_t i = 0; i < tile; i++)
                row[i] = precision[i] * value * (2 * received[i] - value);
            for (size_t bit = 0; bit < priors.size(); bit++)
                if (is_one(level, bit))
                    for (size_t i = 0; i < tile; i++)
                        row[i] -= priors[bit][i];
            for (size_t i = 0; i < tile; i++)
                best[i] = row[i] > best[i] ? row[i] : best[i];
            weights[level] = row;
        }
        for (unsigned level = 0; level < levels; level++)
            for (size_t i = 0; i < tile; i++)
                weights[level][i] = quick_exp(weights[level][i] - best[i]);
    }

    std::array<Llr, tile> llrs(size_t bit) const
    {
        std::array<Row, 2> sums{};
        for (unsigned level = 0; level < levels; level++) {
            Row& sum = sums[is_one(level, bit) ? 1 : 0];
            for (size_t i = 0; i < tile; i++)
                sum[i] += weights[level][i];
        }
        std::array<Llr, tile> result;
        for (size_t i = 0; i < tile; i++) {
            constexpr float limit = max_received_llr;
            constexpr float lift = 64.5F; // truncating a positive number rounds it
            const float llr = llr_per_nat * (quick_log(sums[0][i]) - quick_log(sums[1][i]));
            const float below = llr < limit ? llr : limit;
            result[i] =
                static_cast<Llr>(static_cast<int>((below > -limit ? below : -limit) + lift) - 64);
        }
        return result;
    }

    /// Gives the mean, and adds the variance to `doubt`.
    Row expect(Row& doubt) const
    {
        Row total{};
        Row mean{};
        Row square{};
        for (unsigned level = 0; level < levels; level++) {
            const float value = values[level];
            for (size_t i = 0; i < tile; i++) {
                total[i] += weights[level][i];
                mean[i] += weights[level][i] * value;
                square[i] += weights[level][i] * value * value;
            }
        }
        for (size_t i = 0; i < tile; i++) {
            const float inverse = 1 / total[i];
            mean[i] *= inverse;
            const float variance = square[i] * inverse - mean[i] * mean[i];
            doubt[i] += variance > 0 ? variance : 0;
        }
        return mean;
    }

    size_t bits;
    unsigned levels;
    std::array<float, 1 << max_bits> values;
    std::array<Row, 1 << max_bits> weights;
};

} // namespace

HAMNET70_VECTORIZE
Llrs demap(const PacketEstimate& estimate, const LadderLayout& layout, Mapping mapping)
{
    const size_t count = layout.places.size();
    Llrs llrs(count * bits_per_symbol(mapping));
    Axis axis(mapping);
    for (size_t first = 0; first < count; first += tile) {
        const Tile symbols = gather(estimate, layout, first);
        for (size_t which = 0; which < 2; which++) {
            axis.weigh(symbols.axes[which], symbols.precision, {});
            for (size_t bit = 0; bit < axis.bits; bit++)
                std::copy_n(axis.llrs(bit).begin(), symbols.count,
                            &llrs[plane_start(which, bit, count) + first]);
        }
    }
    return llrs;
}

HAMNET70_VECTORIZE
void infer_symbols(PacketEstimate& estimate,
                   const LadderLayout& layout,
                   Mapping mapping,
                   std::span<const Llr> priors)
{
    const size_t count = layout.places.size();
    Axis axis(mapping);
    const size_t prior_bits = priors.empty() ? 0 : axis.bits;
    std::array<Row, max_bits> nats{};
    for (size_t first = 0; first < count; first += tile) {
        const Tile symbols = gather(estimate, layout, first);
        std::array<Row, 2> means;
        Row doubt{};
        for (size_t which = 0; which < 2; which++) {
            for (size_t bit = 0; bit < prior_bits; bit++)
                std::transform(priors.begin() + plane_start(which, bit, count) + first,
                               priors.begin() + plane_start(which, bit, count) + first +
                                   symbols.count,
                               nats[bit].begin(),
                               [](Llr llr) { return static_cast<float>(llr) * (1 / llr_per_nat); });
            axis.weigh(symbols.axes[which], symbols.precision, std::span(nats).first(prior_bits));
            means[which] = axis.expect(doubt);
        }
        for (size_t i = 0; i < symbols.count; i++) {
            const size_t k = layout.places[first + i];
            estimate.sent[k] = { means[0][i], means[1][i] };
            estimate.doubt[k] = doubt[i];
        }
    }
    estimate.has_data_beliefs = true;
}

} // namespace gr::hamnet70::phy
