// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/rx/track/equaliser.h"

#include <algorithm>
#include <array>

namespace gr::hamnet70::phy {
namespace {

constexpr size_t early_echoes = 4;
constexpr size_t channel_taps = early_echoes + 1 + 7;
/// The inverse of an echo dies away slowly, so the equaliser is longer than the channel.
constexpr size_t equaliser_centre = 7;
constexpr size_t equaliser_taps = equaliser_centre + 1 + 20;

using Complex = std::complex<double>;
template <size_t Size>
using Vector = std::array<Complex, Size>;
template <size_t Size>
using Matrix = std::array<Vector<Size>, Size>;

/// Solves a * x = b for a positive definite Hermitian a, of which the upper triangle is given.
/// liquid-dsp's solver works in single precision and prints when it dislikes a matrix.
template <size_t Size>
Vector<Size> solve(Matrix<Size> a, Vector<Size> b)
{
    for (size_t pivot = 0; pivot < Size; pivot++) {
        for (size_t row = pivot + 1; row < Size; row++) {
            const Complex factor = std::conj(a[pivot][row]) / a[pivot][pivot].real();
            for (size_t column = row; column < Size; column++)
                a[row][column] -= times(factor, a[pivot][column]);
            b[row] -= times(factor, b[pivot]);
        }
    }
    for (size_t row = Size; row-- > 0;) {
        for (size_t column = row + 1; column < Size; column++)
            b[row] -= times(a[row][column], b[column]);
        b[row] /= a[row][row].real();
    }
    return b;
}

struct Channel {
    Vector<channel_taps> taps;
    double noise;
};

std::optional<Channel> estimate_channel(SampleView received, SampleView sent)
{
    // Row k explains received[k - early_echoes] by sent[k], sent[k - 1] and so on.
    constexpr size_t first = channel_taps - 1;
    const size_t end = sent.size();
    const auto product = [](Sample a, Sample b) { return Complex(times(std::conj(a), b)); };
    Matrix<channel_taps> gram{};
    Vector<channel_taps> cross{};
    double energy = 0;
    for (size_t k = first; k < end; k++) {
        energy += std::norm(received[k - early_echoes]);
        for (size_t tap = 0; tap < channel_taps; tap++) {
            gram[0][tap] += product(sent[k], sent[k - tap]);
            cross[tap] += product(sent[k - tap], received[k - early_echoes]);
        }
    }
    // Down a diagonal, each sum is the one before with its window moved by a symbol.
    for (size_t row = 1; row < channel_taps; row++)
        for (size_t column = row; column < channel_taps; column++)
            gram[row][column] = gram[row - 1][column - 1] +
                                product(sent[first - row], sent[first - column]) -
                                product(sent[end - row], sent[end - column]);
    for (size_t tap = 0; tap < channel_taps; tap++)
        gram[tap][tap] += 1e-6; // wrong decisions may repeat, which would make it singular

    Channel channel{ solve(gram, cross), energy };
    for (size_t tap = 0; tap < channel_taps; tap++)
        channel.noise -= times(std::conj(channel.taps[tap]), cross[tap]).real();
    const double direct_noise =
        energy - std::norm(cross[early_echoes]) / gram[early_echoes][early_echoes].real();
    channel.noise = std::max(channel.noise / static_cast<double>(end - first - channel_taps), 1e-4);

    // Each tap explains one sample's worth of noise by chance; twice that happens 2% of the time.
    const double explained =
        direct_noise / channel.noise - static_cast<double>(end - first - channel_taps);
    return explained > 2 * (channel_taps - 1) ? std::optional(channel) : std::nullopt;
}

} // namespace

std::optional<Equaliser> design_equaliser(SampleView received, SampleView sent)
{
    const auto channel =
        sent.size() >= 4 * channel_taps ? estimate_channel(received, sent) : std::nullopt;
    if (!channel)
        return std::nullopt;

    Vector<equaliser_taps> autocorrelation{ channel->noise };
    for (size_t lag = 0; lag < channel_taps; lag++)
        for (size_t tap = lag; tap < channel_taps; tap++)
            autocorrelation[lag] += times(std::conj(channel->taps[tap]), channel->taps[tap - lag]);
    Matrix<equaliser_taps> covariance{};
    for (size_t row = 0; row < equaliser_taps; row++)
        std::copy(autocorrelation.begin(), autocorrelation.end() - row, &covariance[row][row]);
    Vector<equaliser_taps> wanted{};
    for (size_t tap = 0; tap < channel_taps; tap++)
        wanted[equaliser_centre + early_echoes - tap] = std::conj(channel->taps[tap]);

    const auto taps = solve(covariance, wanted);
    double gain = 0;
    for (size_t tap = 0; tap < equaliser_taps; tap++)
        gain += times(std::conj(wanted[tap]), taps[tap]).real();
    if (!(gain > 0.1 && gain < 1))
        return std::nullopt;
    Equaliser equaliser{ {}, equaliser_centre, static_cast<float>((1 - gain) / gain) };
    for (const Complex tap : taps)
        equaliser.taps.emplace_back(tap / gain);
    return equaliser;
}

} // namespace gr::hamnet70::phy
