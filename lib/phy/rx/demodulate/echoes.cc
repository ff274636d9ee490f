// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/rx/demodulate/echoes.h"

#include "phy/dsp/vector_maths.h"
#include "phy/dsp/vectorize.h"
#include "phy/rx/demodulate/gain_tracker.h"

namespace gr::hamnet70::phy {
namespace {

// What a path must explain, in units of one symbol's noise.
/// Noise gets there at one of the delays once in 1000 packets.
constexpr float evidence_of_new = 11;
/// Beside an echo lie the tails of its pulse.
constexpr float evidence_of_near = 3.5F;
constexpr int near_symbols = 2;
constexpr float evidence_to_stay = 1.5F;

struct Projection {
    Sample sum;
    float information;
};

HAMNET70_VECTORIZE
Projection project(const Residual& residual, int delay, size_t rows)
{
    BlockTerms re{};
    BlockTerms im{};
    BlockTerms information{};
    for (size_t first = 0; first < rows; first += block_symbols) {
        for (size_t i = 0; i < block_symbols; i++) {
            const Pair symbol = residual.signal.delayed(first + i, delay);
            const Pair weighted = residual.weights[first + i] * conj(symbol);
            re[i] += (residual.left[first + i] * weighted).re;
            im[i] += (residual.left[first + i] * weighted).im;
            information[i] += (symbol * weighted).re;
        }
    }
    return { { sum_of(re), sum_of(im) }, sum_of(information) + 1e-12F };
}

HAMNET70_VECTORIZE
void take_out(Residual& residual, int delay, Sample gain, size_t first, size_t end)
{
    const Pair factor = pair_of(gain);
    HAMNET70_INDEPENDENT
    for (size_t k = first; k < end; k++)
        residual.left.set(k, residual.left[k] - factor * residual.signal.delayed(k, delay));
}

HAMNET70_VECTORIZE
void take_out(Residual& residual, int delay, const SplitSamples& gain)
{
    const size_t size = residual.size();
    HAMNET70_INDEPENDENT
    for (size_t k = 0; k < size; k++)
        residual.left.set(k, residual.left[k] - gain[k] * residual.signal.delayed(k, delay));
}

/// The noise in the rows as a share of what was assumed, by those that have little else.
HAMNET70_VECTORIZE
float noise_left(const Residual& residual, size_t rows, size_t paths)
{
    float distance = 0;
    float sum = 0;
    float squares = 0;
#pragma omp simd reduction(+ : distance, sum, squares)
    for (size_t k = 0; k < rows; k++) {
        const float weight = residual.weights[k];
        const float re = residual.left.re[k];
        const float im = residual.left.im[k];
        distance += weight * weight * (re * re + im * im);
        sum += weight;
        squares += weight * weight;
    }
    const float fitted = static_cast<float>(paths) * squares / (sum * sum);
    return std::clamp(distance / sum / std::max(1 - fitted, 0.3F), 1e-3F, 1e3F);
}

/// In standard deviations, how far the stretches of a packet show a path that changes.
float evidence_of_change(const GainMeasurements& blocks)
{
    const size_t stretches = std::max<size_t>(blocks.size() / 16, 2);
    float explained = 0;
    for (size_t i = 0; i < stretches; i++) {
        Sample sum;
        float information = 0;
        for (size_t b = i * blocks.size() / stretches; b < (i + 1) * blocks.size() / stretches;
             b++) {
            sum += blocks[b].information * blocks[b].gain;
            information += blocks[b].information;
        }
        explained += std::norm(sum) / information - 1;
    }
    return explained / std::sqrt(static_cast<float>(stretches));
}

constexpr float change_of_new = 6;
constexpr float change_of_near = 2.5F;

/// 0, 1, -1, 2, -2 and so on.
int delay_number(int number) { return number % 2 == 1 ? (number + 1) / 2 : -number / 2; }

} // namespace

void Echoes::reset()
{
    d_paths.assign(1, { 0, 1 });
    d_moving = false;
}

float Echoes::power_in(size_t block) const
{
    float power = 0;
    for (const Path& path : d_paths)
        power += std::norm(path.gain_in(block));
    return power;
}

size_t Echoes::span() const
{
    const auto [first, last] =
        std::minmax_element(d_paths.begin(), d_paths.end(),
                            [](const Path& a, const Path& b) { return a.delay < b.delay; });
    return last->delay - first->delay;
}

std::vector<Echoes::Path>::iterator Echoes::find(int delay)
{
    return std::find_if(d_paths.begin(), d_paths.end(),
                        [&](const Path& path) { return path.delay == delay; });
}

bool Echoes::is_near_a_path(int delay, int distance) const
{
    return std::any_of(d_paths.begin(), d_paths.end(),
                       [&](const Path& path) { return std::abs(path.delay - delay) <= distance; });
}

void Echoes::subtract(Residual& residual)
{
    for (const Path& path : d_paths) {
        if (d_moving) {
            draw_lines(path.course, d_drawn);
            take_out(residual, path.delay, d_drawn);
        } else {
            take_out(residual, path.delay, path.gain, 0, residual.size());
        }
    }
    residual.weights.resize(residual.size());
    weigh(residual, residual.size(), 1);
}

HAMNET70_VECTORIZE
void Echoes::weigh(Residual& residual, size_t rows, float noise_scale) const
{
    float* power = residual.weights.data();
    for (size_t k = 0; k < rows; k++)
        power[k] = noise_scale * residual.noise[k];
    for (const Path& path : d_paths) {
        const float* doubt = residual.doubt.data() - path.delay;
        for (size_t first = 0; first < rows; first += block_symbols) {
            const float share = norm(pair_of(path.gain_in(first / block_symbols)));
            HAMNET70_INDEPENDENT
            for (size_t i = 0; i < block_symbols; i++)
                power[first + i] += share * doubt[first + i];
        }
    }
    for (size_t k = 0; k < rows; k++)
        power[k] = 1 / power[k];
}

float Echoes::fit(Residual& residual, size_t rows, int sweeps)
{
    const std::vector<Path> before = d_paths;
    float noise_scale = 1;
    float left = noise_left(residual, rows, d_paths.size());
    for (int done = 1; done <= sweeps; done++) {
        sweep(residual, rows, left);
        const float last = std::exchange(left, noise_left(residual, rows, d_paths.size()));
        if (done == sweeps || !any() || (done > 1 && left > 0.95F * last))
            break;
        noise_scale *= left;
        weigh(residual, rows, noise_scale);
        left = noise_left(residual, rows, d_paths.size());
    }
    if (!any()) { // the direct path alone is the packet's gain
        take_out(residual, 0, Sample(1) - d_paths[0].gain, 0, rows);
        reset();
    }
    if (rows < residual.size()) {
        for (const Path& path : before)
            take_out(residual, path.delay, -path.gain, rows, residual.size());
        for (const Path& path : d_paths)
            take_out(residual, path.delay, path.gain, rows, residual.size());
    }
    return noise_scale * left;
}

void Echoes::sweep(Residual& residual, size_t rows, float noise_scale)
{
    for (int number = 0; number <= 2 * reach; number++) {
        const int delay = delay_number(number);
        const auto path = find(delay);
        const bool is_new = path == d_paths.end();
        const Sample old = is_new ? 0 : path->gain;
        const auto [sum, information] = project(residual, delay, rows);
        Sample gain = old + sum / information;
        const float evidence = std::norm(gain) * information / noise_scale;
        const float needed = !is_new                                        ? evidence_to_stay
                             : any() && is_near_a_path(delay, near_symbols) ? evidence_of_near
                                                                            : evidence_of_new;
        if (delay != 0)
            gain *= evidence > needed ? 1 - 1 / evidence : 0;
        if (gain != old)
            take_out(residual, delay, gain - old, 0, rows);
        if (is_new && gain != Sample())
            d_paths.push_back({ delay, gain });
        else if (!is_new && gain == Sample() && delay != 0)
            d_paths.erase(path);
        else if (!is_new)
            path->gain = gain;
    }
}

bool Echoes::should_move(const Residual& residual) const
{
    const float noise = noise_left(residual, residual.size(), d_paths.size());
    for (int delay = -reach; delay <= reach; delay++)
        if (delay != 0 && is_near_a_path(delay, near_symbols) &&
            evidence_of_change(measure_gain(residual.left, residual.signal, delay,
                                            residual.weights)) > change_of_new * noise)
            return true;
    return false;
}

void Echoes::absorb(const SplitSamples& gain)
{
    for (Path& path : d_paths) {
        path.course.resize(gain.size() / block_symbols, path.gain);
        for (size_t b = 0; b < path.course.size(); b++) {
            const size_t middle = b * block_symbols + block_symbols / 2;
            path.course[b] =
                times(path.course[b], sample_of(0.5F * (gain[middle - 1] + gain[middle])));
        }
    }
    d_moving = true;
}

void Echoes::follow(Residual& residual)
{
    for (int number = 0; number <= 2 * reach; number++) {
        const int delay = delay_number(number);
        GainMeasurements blocks =
            measure_gain(residual.left, residual.signal, delay, residual.weights);
        auto path = find(delay);
        if (path == d_paths.end()) {
            if (!(evidence_of_change(blocks) >
                  (is_near_a_path(delay, 1) ? change_of_near : change_of_new)))
                continue;
            path = d_paths.insert(path, { delay, 0, Samples(blocks.size()) });
        }
        Samples change = path->course;
        float information = 0;
        for (size_t b = 0; b < blocks.size(); b++) {
            const size_t later = std::clamp<size_t>(b + (blocks[b].time > 0), 1, blocks.size() - 1);
            blocks[b].gain += change[b] + blocks[b].time * (change[later] - change[later - 1]);
            information += blocks[b].information;
        }
        const bool is_there = delay == 0 || evidence_of_change(blocks) > 1;
        path->course = is_there ? smooth_gain(blocks, mean_power(change) + 10 / information)
                                : Samples(blocks.size());
        for (size_t b = 0; b < blocks.size(); b++)
            change[b] = path->course[b] - change[b];
        draw_lines(change, d_drawn);
        take_out(residual, delay, d_drawn);
        if (!is_there)
            d_paths.erase(path);
    }
}

} // namespace gr::hamnet70::phy
