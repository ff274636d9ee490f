// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/rx/demodulate/demapper.h"

#include "phy/dsp/vectorize.h"
#include "phy/format/modulation.h"
#include "phy/format/packet_layout.h"

#include <bit>
#include <numbers>

namespace gr::hamnet70::phy {
namespace {

/// The last tile reaches into the arrays' margins.
constexpr size_t tile = Reals::margin;
constexpr size_t max_bits = 4;
using Row = std::array<float, tile>;

/// Within 0.3%, for x up to 0. Unlike the library's, these two vectorise.
inline float quick_exp(float x)
{
    const float octaves = greater(x, -40) * std::numbers::log2e_v<float> + 127;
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

/// Truncating a positive number rounds it, and vectorises everywhere.
inline int rounded(float value, float limit)
{
    return static_cast<int>(greater(lesser(value, limit), -limit) + 64.5F) - 64;
}

const Reals& axis_of(const Symbols& symbols, size_t axis)
{
    return axis == 0 ? symbols.values.re : symbols.values.im;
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
    void weigh(const float* received, const float* precision, std::span<const Row> priors)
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
                best[i] = greater(row[i], best[i]);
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
        for (size_t i = 0; i < tile; i++)
            result[i] = static_cast<Llr>(rounded(
                llr_per_nat * (quick_log(sums[0][i]) - quick_log(sums[1][i])), max_received_llr));
        return result;
    }

    /// Gives the way from `received` to the mean, and adds the variance to `variances`.
    Row expect(const float* received, Row& variances) const
    {
        Row total{};
        Row mean{};
        Row square{};
        for (unsigned level = 0; level < levels; level++) {
            for (size_t i = 0; i < tile; i++) {
                const float distance = values[level] - received[i];
                total[i] += weights[level][i];
                mean[i] += weights[level][i] * distance;
                square[i] += weights[level][i] * distance * distance;
            }
        }
        for (size_t i = 0; i < tile; i++) {
            const float inverse = 1 / total[i];
            mean[i] *= inverse;
            variances[i] += greater(square[i] * inverse - mean[i] * mean[i], 0);
        }
        return mean;
    }

    size_t bits;
    unsigned levels;
    std::array<float, 1 << max_bits> values;
    std::array<Row, 1 << max_bits> weights;
};

/// In a Gray code each further bit is the first of the axis folded about its middle. Values are in
/// half distances.
template <size_t Bits>
inline void demap_axis(const float* values, const Reals& precision, float unit, Llr* planes)
{
    const size_t count = precision.size();
    const float* precisions = precision.data();
#pragma omp simd
    for (size_t j = 0; j < count; j++) {
        const float scale = -4 * llr_per_nat * unit * unit * precisions[j];
        float x = values[j] * (1 / unit);
#pragma GCC unroll 4
        for (size_t bit = 0; bit < Bits; bit++) {
            const auto side = static_cast<float>(1 << (Bits - 1 - bit)); // levels on each
            const float size = std::abs(x);
            const auto passed = static_cast<float>(static_cast<int>(lesser(size / 2, side - 1)));
            planes[2 * bit * count + j] = static_cast<Llr>(rounded(
                scale * std::copysign((passed + 1) * (size - passed), x), max_received_llr));
            x = side - size;
        }
    }
}

} // namespace

HAMNET70_VECTORIZE
void demap_nearest(const Symbols& symbols, Mapping mapping, Llrs& llrs)
{
    llrs.resize(symbols.size() * bits_per_symbol(mapping));
    const float unit = half_distance(mapping);
    for (size_t axis = 0; axis < 2; axis++) {
        const float* values = axis_of(symbols, axis).data();
        Llr* planes = &llrs[plane_start(axis, 0, symbols.size())];
        switch (mapping) {
        case Mapping::qpsk:
            demap_axis<1>(values, symbols.precision, unit, planes);
            break;
        case Mapping::qam16:
            demap_axis<2>(values, symbols.precision, unit, planes);
            break;
        case Mapping::qam64:
            demap_axis<3>(values, symbols.precision, unit, planes);
            break;
        case Mapping::qam256:
            demap_axis<4>(values, symbols.precision, unit, planes);
            break;
        }
    }
}

HAMNET70_VECTORIZE
void demap_exact(const Symbols& symbols, Mapping mapping, Llrs& llrs)
{
    const size_t count = symbols.size();
    llrs.resize(count * bits_per_symbol(mapping));
    Axis axis(mapping);
    for (size_t first = 0; first < count; first += tile) {
        for (size_t which = 0; which < 2; which++) {
            axis.weigh(axis_of(symbols, which).data() + first, symbols.precision.data() + first,
                       {});
            for (size_t bit = 0; bit < axis.bits; bit++)
                std::copy_n(axis.llrs(bit).begin(), std::min(tile, count - first),
                            &llrs[plane_start(which, bit, count) + first]);
        }
    }
}

HAMNET70_VECTORIZE
void demap_standard(const Symbols& symbols, Mapping mapping, SoftBits& soft)
{
    const size_t count = symbols.size();
    soft.resize(count * bits_per_symbol(mapping));
    SoftBit* bits = soft.data();
    const float unit = half_distance(mapping);
    // A strong signal is scaled so that a clean inner point just reaches the limit. Scaled by its
    // noise, every bit would be at the limit and the decoder would have hard decisions only.
    const auto scale_at = [&, unit](size_t k) {
        return lesser(4 * unit / soft_bit_nats * symbols.precision[k], max_soft_bit / unit);
    };
    const auto bit = [](float value) { return static_cast<SoftBit>(rounded(value, max_soft_bit)); };
    if (mapping == Mapping::qpsk) {
#pragma omp simd
        for (size_t k = 0; k < count; k++) {
            bits[2 * k] = bit(scale_at(k) * symbols.values.im[k]);
            bits[2 * k + 1] = bit(scale_at(k) * symbols.values.re[k]);
        }
        return;
    }
    const auto sign = [unit](float x) { return greater(lesser(x, 2 * unit), -2 * unit) - 2 * x; };
#pragma omp simd
    for (size_t k = 0; k < count; k++) {
        const float scale = scale_at(k);
        bits[4 * k] = bit(scale * sign(symbols.values.re[k]));
        bits[4 * k + 1] = bit(scale * (std::abs(symbols.values.re[k]) - 2 * unit));
        bits[4 * k + 2] = bit(scale * sign(symbols.values.im[k]));
        bits[4 * k + 3] = bit(scale * (std::abs(symbols.values.im[k]) - 2 * unit));
    }
}

Llrs priors_of_standard(std::span<const float> nats, Mapping mapping)
{
    const size_t bits = bits_per_symbol(mapping);
    const size_t count = nats.size() / bits;
    Llrs priors(nats.size());
    for (size_t bit = 0; bit < bits; bit++) {
        const bool is_qpsk = mapping == Mapping::qpsk;
        Llr* plane = &priors[is_qpsk ? plane_start(1 - bit, 0, count)
                                     : plane_start(bit / 2, bit % 2, count)];
        const float scale = is_qpsk ? -llr_per_nat : llr_per_nat;
        for (size_t k = 0; k < count; k++)
            plane[k] = static_cast<Llr>(rounded(scale * nats[k * bits + bit], 63));
    }
    return priors;
}

HAMNET70_VECTORIZE
void judge(const Symbols& symbols, Mapping mapping, std::span<const Llr> priors, Verdicts& verdicts)
{
    const size_t count = symbols.size();
    verdicts.resize(count);
    Axis axis(mapping);
    const size_t prior_bits = priors.empty() ? 0 : axis.bits;
    std::array<Row, max_bits> nats{};
    for (size_t first = 0; first < count; first += tile) {
        const float* precision = symbols.precision.data() + first;
        const size_t used = std::min(tile, count - first);
        Row variances{};
        for (size_t which = 0; which < 2; which++) {
            for (size_t bit = 0; bit < prior_bits; bit++) {
                const Llr* plane = &priors[plane_start(which, bit, count) + first];
                for (size_t i = 0; i < used; i++)
                    nats[bit][i] = static_cast<float>(plane[i]) * (1 / llr_per_nat);
            }
            const float* received = axis_of(symbols, which).data() + first;
            axis.weigh(received, precision, std::span(nats).first(prior_bits));
            const Row pull = axis.expect(received, variances);
            std::copy(pull.begin(), pull.end(),
                      (which == 0 ? verdicts.pull.re : verdicts.pull.im).data() + first);
        }
        for (size_t i = 0; i < tile; i++)
            verdicts.unsure[first + i] = variances[i] * precision[i];
    }
}

} // namespace gr::hamnet70::phy
