// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/rx/demodulate/demodulator.h"

#include "phy/dsp/vectorize.h"
#include "phy/rx/demodulate/demapper.h"
#include "phy/rx/demodulate/gain_follower.h"
#include "phy/rx/demodulate/noise_profile.h"

#include <numeric>

namespace gr::hamnet70::phy {
namespace {

/// How far beliefs move in a round. The outer points of a constellation tell more of its size than
/// of anything else, so a full step would overshoot there.
constexpr float damping = 0.75F;

/// Sweeps over the paths, for which the head's few symbols need several.
constexpr int head_sweeps = 8;

/// How unsure symbols are is averaged over so many blocks on each side.
constexpr size_t unsure_reach = 2;

double mean_floor(const PacketEstimate& estimate)
{
    double sum = 0;
    for (const PacketEstimate::Block& block : estimate.blocks)
        sum += block.floor;
    return sum / static_cast<double>(estimate.blocks.size());
}

HAMNET70_VECTORIZE
void scale_block(Reals& values, size_t block, float factor)
{
    float* first = values.data() + block * block_symbols;
    for (size_t i = 0; i < block_symbols; i++)
        first[i] *= factor;
}

/// The sum of ln(1 + values[k]), for values up to 1e9. Products save most logarithms.
HAMNET70_VECTORIZE
double sum_of_logarithms(const float* values, size_t count)
{
    constexpr size_t lanes = 16;
    constexpr size_t stretch = 32 * lanes;
    double sum = 0;
    for (size_t first = 0; first < count; first += stretch) {
        std::array<double, lanes> products;
        products.fill(1);
        const size_t end = std::min(first + stretch, count);
        size_t k = first;
        for (; k + lanes <= end; k += lanes)
            for (size_t lane = 0; lane < lanes; lane++)
                products[lane] *= 1 + lesser(values[k + lane], 1e9F);
        for (; k < end; k++)
            products[k % lanes] *= 1 + lesser(values[k], 1e9F);
        for (const double product : products)
            sum += std::log(product);
    }
    return sum;
}

} // namespace

void Demodulator::start(const PacketSamples& samples, PacketLayout layout)
{
    d_layout = std::move(layout);
    d_heard = d_clock.sample(samples, d_layout.symbols(), d_estimate);
    d_carrier = {};
    d_frequency = 0;
    d_echoes.reset();
    d_faults = {};
    d_rounds = 0;
    d_taken = 0;
    d_pulsed = false;
    d_noise_correction = 1;
    d_raw.resize(0);
    guess_noise(d_estimate, samples.acquisition.noise);
    know_head();

    // The pilots are of no use against echoes and neighbours until their gain is known.
    const bool crowded = samples.removed != nullptr;
    if (!crowded) {
        guess_pulses(d_estimate);
        explain(d_estimate.received, whole_blocks(lead_symbols + d_layout.head.size()));
        const float noise = d_echoes.fit(d_residual, d_residual.size(), head_sweeps);
        if (d_echoes.any())
            scale_floor(d_estimate, noise);
    }
    const bool troubled = crowded || d_echoes.any();
    if (troubled)
        separate(Rows::head);
    if (crowded) // only now, or a neighbour that comes and goes would pass for pulses
        guess_pulses(d_estimate);
    know_pilots();
    if (!d_layout.pilots.empty()) {
        weigh();
        turn_back(find_carrier(measure_gain(d_estimate.received, d_estimate.sent, 0, d_weights)));
    }
    estimate_gain(true);
    if (troubled) {
        separate(Rows::head);
        estimate_gain(true);
    }
    find_symbols();
}

void Demodulator::refine(std::span<const Llr> priors)
{
    if (d_rounds == 0 && d_layout.pilots.empty())
        turn_back({ d_frequency });
    judge_data(priors);
    const double floor = mean_floor(d_estimate);
    d_pulsed = measure_noise(d_estimate, d_on_all);
    if (!is_calm() || std::abs(std::log(mean_floor(d_estimate) / floor)) > 0.1) {
        find_symbols();
        judge_data(priors);
    }
    believe();
    weigh();
    d_faults.fit(d_estimate, d_weights);
    separate(Rows::all);
    estimate_gain(false);
    find_symbols();
    d_rounds++;
}

int Demodulator::settle(int max_rounds)
{
    constexpr double least_change_bits = 0.03;
    int rounds = 0;
    for (double before = -1; rounds < max_rounds; rounds++) {
        const double now = capacity();
        if (std::abs(now - std::exchange(before, now)) < least_change_bits)
            break;
        refine();
    }
    return rounds;
}

HAMNET70_VECTORIZE
void Demodulator::confirm(SampleView sent, bool quick)
{
    quick |= d_rounds >= 2;
    if (is_calm() || quick) {
        const float* values = floats_of(sent.data());
        const size_t count = sent.size();
        float sum = 0;
        float peak = 0;
#pragma omp simd reduction(+ : sum) reduction(max : peak)
        for (size_t j = 0; j < count; j++) {
            const float re = d_data.values.re[j] - values[2 * j];
            const float im = d_data.values.im[j] - values[2 * j + 1];
            const float error = d_data.precision[j] * (re * re + im * im);
            sum += error;
            peak = greater(peak, error);
        }
        const auto known = static_cast<float>(d_layout.head.size() + d_layout.pilots.size());
        d_noise_correction = (sum + known) / (static_cast<float>(count) + known);
        if (quick || (d_noise_correction < 1.3F && peak < 20)) // or there is more to be found
            return;
        d_noise_correction = 1;
    }
    for (size_t j = 0; j < sent.size(); j++) {
        const size_t k = lead_symbols + d_layout.place_of(j);
        d_estimate.sent.set(k, with_faults(pair_of(sent[j]), d_faults.image, d_faults.leak));
        d_estimate.doubt[k] = 0;
    }
    if (d_echoes.any() && !d_echoes.move() && !is_disturbed() && confirm_echoes())
        return;
    weigh();
    d_faults.fit(d_estimate, d_weights);
    separate(Rows::all);
    estimate_gain(false);
    judge_known();
    measure_noise(d_estimate, d_on_all);
    find_symbols();
}

/// With all symbols known, the packet's beginning tells the noise under fixed echoes well enough.
/// False if there seems to be more to be found.
bool Demodulator::confirm_echoes()
{
    constexpr size_t enough_symbols = 20 * block_symbols;
    float sum = 0;
    const size_t rows = std::min(enough_symbols, end() / block_symbols * block_symbols);
    for (size_t k = end() - std::min(end() - rows, enough_symbols / 2); k < end(); k++)
        sum += norm(d_estimate.received[k] - d_estimate.gain[k] * d_estimate.sent[k]) /
                   d_estimate.noise[k] -
               1;
    if (sum > 0.3F * enough_symbols / 2)
        return false;
    explain(d_raw, rows);
    d_noise_correction = d_echoes.fit(d_residual, rows, 2);
    return true;
}

void Demodulator::know_head()
{
    const size_t size = d_estimate.size();
    d_estimate.gain.assign(size, 1);
    d_estimate.sent.assign(size, 0);
    d_estimate.doubt.assign(size, 1);
    d_estimate.sent.write(lead_symbols, d_layout.head);
    std::fill_n(d_estimate.doubt.data() + lead_symbols, d_layout.head.size(), 0.0F);
}

void Demodulator::know_pilots()
{
    d_pilots.clear();
    for (const auto [place, value] : d_layout.pilots) {
        d_estimate.sent.re[lead_symbols + place] = value;
        d_estimate.doubt[lead_symbols + place] = 0;
        d_pilots.push_back(static_cast<uint32_t>(lead_symbols + place));
    }
}

/// Takes a carrier out of all that holds it. The phase at the preamble stays.
void Demodulator::turn_back(const CarrierPath& carrier)
{
    constexpr double pivot = lead_symbols + reference_symbol;
    const double phase = carrier.frequency * pivot + carrier.drift * pivot * pivot / 2;
    d_estimate.received.turn(phase, -carrier.frequency, -carrier.drift);
    d_raw.turn(phase, -carrier.frequency, -carrier.drift);
    if (d_layout.pilots.empty())
        d_estimate.gain.turn(phase, -carrier.frequency, -carrier.drift);
    d_carrier = carrier;
    d_frequency = 0;
}

HAMNET70_VECTORIZE
void Demodulator::explain(const SplitSamples& raw, size_t rows)
{
    for (Reals* values : { &d_residual.doubt, &d_residual.noise })
        values->resize(rows);
    d_residual.signal.resize(rows);
    d_residual.left.resize(rows);
    for (size_t first = 0; first < rows; first += block_symbols) {
        const float unlifted = 1 / d_estimate.blocks[first / block_symbols].lift;
        HAMNET70_INDEPENDENT
        for (size_t k = first; k < first + block_symbols; k++) {
            d_residual.signal.set(k, d_estimate.gain[k] * d_estimate.sent[k]);
            d_residual.doubt[k] = norm(d_estimate.gain[k]) * d_estimate.doubt[k];
            d_residual.noise[k] = unlifted * d_estimate.noise[k];
            d_residual.left.set(k, raw[k]);
        }
    }
    // Nothing is known of what lies beyond, and early paths bring it in.
    std::fill_n(d_residual.doubt.data() + rows, Reals::margin, d_residual.doubt[rows - 1]);
    d_echoes.subtract(d_residual);
}

/// Takes neighbours and echoes out of the raw symbols anew, by what is believed of ours.
void Demodulator::separate(Rows rows)
{
    const size_t size = d_estimate.size();
    if (d_raw.size() == 0)
        d_raw = d_estimate.received;
    const auto set_free = [&] {
        d_echoes.absorb(d_estimate.gain);
        d_estimate.gain.assign(size, 1);
    };
    if (d_echoes.move())
        set_free();
    std::vector<float> extra(d_estimate.blocks.size());
    const auto explain_all = [&] {
        explain(d_raw, size);
        std::ranges::fill(extra, 0.0F);
        if (rows == Rows::all || d_clock.is_uncut())
            d_taken = d_neighbours.remove(d_residual, d_heard, extra);
    };
    explain_all();
    if (rows == Rows::head) {
        d_echoes.fit(d_residual, whole_blocks(lead_symbols + d_layout.head.size()), head_sweeps);
    } else if (!d_echoes.move()) {
        d_echoes.fit(d_residual, size, 1);
        if (d_echoes.should_move(d_residual)) {
            set_free();
            explain_all();
        }
    }
    if (d_echoes.move())
        d_echoes.follow(d_residual);

    const std::vector<PacketEstimate::Block> before = d_estimate.blocks;
    d_equaliser.equalise(d_echoes, d_residual, end(), extra, d_estimate);
    for (size_t b = 0; b < before.size(); b++)
        scale_block(d_estimate.noise, b, d_estimate.blocks[b].lift / before[b].lift);
}

/// The inverse of the power by which each received symbol may differ from what is believed.
HAMNET70_VECTORIZE
void Demodulator::weigh()
{
    const size_t size = d_estimate.size();
    d_weights.resize(size);
    HAMNET70_INDEPENDENT
    for (size_t k = 0; k < size; k++)
        d_weights[k] = 1 / (d_estimate.noise[k] + norm(d_estimate.gain[k]) * d_estimate.doubt[k]);
}

void Demodulator::estimate_gain(bool first_try)
{
    if (d_layout.pilots.empty()) {
        const FollowedGain followed = follow_gain(d_estimate, d_layout.mapping, end(), !first_try);
        followed.draw(d_estimate.gain);
        d_frequency = (followed.blocks[(end() - 1) / block_symbols].value.imag()) /
                      (static_cast<double>(end() - lead_symbols) - reference_symbol);
        if (!first_try)
            return;
        scale_floor(d_estimate, followed.floor / d_estimate.blocks.front().floor);
        for (size_t b = 0; b < followed.outliers.size(); b++)
            if (followed.outliers[b] > 0)
                scale_block(d_estimate.noise, b, followed.outliers[b] / followed.floor);
        return;
    }
    if (first_try)
        measure_noise(d_estimate, lead_symbols + d_layout.head.size(), d_pilots);
    weigh();
    draw_lines(smooth_gain(measure_gain(d_estimate.received, d_estimate.sent, 0, d_weights), 1),
               d_estimate.gain);
}

HAMNET70_VECTORIZE
void Demodulator::find_symbols()
{
    // Symbols that follow the head in order go straight to their place.
    const bool in_order = d_layout.places.empty();
    const size_t first = lead_symbols + d_layout.head.size();
    const size_t count = end() - first;
    Symbols& symbols = in_order ? d_data : d_all;
    symbols.resize(count);
    const Pair image = d_faults.image;
    const Pair leak = d_faults.leak;
    HAMNET70_INDEPENDENT
    for (size_t i = 0; i < count; i++) {
        const Pair gain = d_estimate.gain[first + i];
        const float power = norm(gain) + 1e-12F;
        symbols.values.set(
            i,
            without_faults(1 / power * (d_estimate.received[first + i] * conj(gain)), image, leak));
        symbols.precision[i] = power / d_estimate.noise[first + i];
    }
    if (in_order)
        return;
    d_data.resize(d_layout.data_symbols);
    const size_t head = d_layout.head.size();
    for (size_t j = 0; j < d_layout.data_symbols; j++) {
        const size_t i = d_layout.places[j] - head;
        d_data.values.set(j, d_all.values[i]);
        d_data.precision[j] = d_all.precision[i];
    }
}

HAMNET70_VECTORIZE
void Demodulator::judge_known()
{
    const size_t size = d_estimate.size();
    d_on_all.resize(size);
    HAMNET70_INDEPENDENT
    for (size_t k = 0; k < size; k++) {
        const Pair gain = d_estimate.gain[k];
        const float known = d_estimate.doubt[k] == 0 ? 1 : 0;
        d_on_all.pull.set(k,
                          known * (d_estimate.sent[k] - 1 / (norm(gain) + 1e-12F) *
                                                            (d_estimate.received[k] * conj(gain))));
        d_on_all.unsure[k] = 1 - known;
    }
}

/// Leaves the verdicts on all symbols in d_on_all, in the order of time.
void Demodulator::judge_data(std::span<const Llr> priors)
{
    judge_known();
    judge(d_data, d_layout.mapping, priors, d_on_data);
    d_is_data.assign(d_estimate.size(), 0);
    for (size_t j = 0; j < d_layout.data_symbols; j++) {
        const size_t k = lead_symbols + d_layout.place_of(j);
        d_on_all.pull.set(k, d_on_data.pull[j]);
        d_on_all.unsure[k] = d_on_data.unsure[j];
        d_is_data[k] = 1;
    }
}

/// A verdict rests partly on the received symbol itself, which must not count twice. So the belief
/// is what would lead to that verdict if it were combined with the received symbol.
HAMNET70_VECTORIZE
void Demodulator::believe()
{
    const size_t blocks = d_estimate.blocks.size();
    struct Sums {
        float unsure = 0.5F;
        float pulls = 0.5F; ///< squared, in units of the noise
        float count = 1;
    };
    std::vector<Sums> sums(blocks);
    for (size_t b = 0; b < blocks; b++) {
        const float floor = d_estimate.blocks[b].floor * d_estimate.blocks[b].lift;
        BlockTerms unsure;
        BlockTerms pulls;
        BlockTerms weights;
        for (size_t i = 0; i < block_symbols; i++) {
            const size_t k = b * block_symbols + i;
            const float inverse = 1 / d_estimate.noise[k];
            weights[i] = d_is_data[k] * floor * inverse;
            unsure[i] = weights[i] * d_on_all.unsure[k];
            pulls[i] = weights[i] * inverse * norm(d_on_all.pull[k]) * norm(d_estimate.gain[k]);
        }
        sums[b] = { sum_of(unsure), sum_of(pulls), sum_of(weights) };
    }
    const float step = d_rounds == 0 ? 1 : damping;
    for (size_t b = 0; b < blocks; b++) {
        Sums near;
        for (size_t i = b - std::min(b, unsure_reach); i <= b + unsure_reach && i < blocks; i++)
            near = { near.unsure + sums[i].unsure, near.pulls + sums[i].pulls,
                     near.count + sums[i].count };
        const float usual = std::clamp(near.unsure / near.count, 0.02F, 0.95F);
        // Pulls beyond what the noise explains show that it is greater here than was thought.
        const float excess = std::max(near.pulls / near.count / (1 - usual) / 1.3F, 1.0F);
        HAMNET70_INDEPENDENT
        for (size_t k = b * block_symbols; k < (b + 1) * block_symbols; k++) {
            const Pair gain = d_estimate.gain[k];
            const float inverse = 1 / (norm(gain) + 1e-12F);
            const float noise = d_estimate.noise[k] * inverse;
            const float unsure =
                lesser(usual, 1 / (1 + noise)); // no doubt is greater than at first
            const float reach = 1 / ((1 - unsure) * excess);
            const float doubt = lesser(unsure / (1 - unsure) * noise * excess, 1);
            const Pair belief =
                inverse * (d_estimate.received[k] * conj(gain)) + reach * d_on_all.pull[k];
            const float moved = step * d_is_data[k];
            d_estimate.sent.set(k, d_estimate.sent[k] + moved * (belief - d_estimate.sent[k]));
            d_estimate.doubt[k] += moved * (greater(doubt, 1e-6F) - d_estimate.doubt[k]);
        }
    }
}

double Demodulator::effort() const
{
    const double paths = static_cast<double>(d_echoes.paths().size());
    const double echoes = d_echoes.move() ? 1 + paths / 4 : d_echoes.any() ? 0.5 : 0;
    return static_cast<double>(d_estimate.size()) * (1 + echoes + d_neighbours.effort());
}

double Demodulator::capacity() const
{
    return sum_of_logarithms(d_data.precision.data(), d_data.size()) /
           static_cast<double>(d_data.size()) / std::numbers::ln2;
}

PacketQuality Demodulator::quality()
{
    // Echoes are worth what a perfect equaliser would make of them, whatever has been reached.
    constexpr size_t blocks_alike = 8;
    const size_t first_block = lead_symbols / block_symbols;
    const size_t end_block = whole_blocks(end()) / block_symbols;
    d_weights.resize(d_estimate.size());
    double power = 0;
    float worth = 1;
    for (size_t b = first_block; b < end_block; b++) {
        const PacketEstimate::Block& block = d_estimate.blocks[b];
        const size_t first = b * block_symbols;
        const float own = norm(d_estimate.gain[first + block_symbols / 2]);
        power += own * d_echoes.power_in(b);
        if (d_echoes.any() && (b == first_block || (d_echoes.move() && b % blocks_alike == 0)))
            worth =
                d_equaliser.worth(d_echoes, b, d_noise_correction * block.floor / (own + 1e-12F));
        const float scale = worth * block.lift / d_noise_correction;
        HAMNET70_INDEPENDENT
        for (size_t k = first; k < first + block_symbols; k++)
            d_weights[k] = scale * norm(d_estimate.gain[k]) / d_estimate.noise[k];
    }
    const double nats = sum_of_logarithms(d_weights.data() + lead_symbols, d_layout.symbols()) /
                        static_cast<double>(d_layout.symbols());
    const auto bounded = [](double value) { return value > 1e-6 ? std::min(value, 1e6) : 1e-6; };
    return { .noise = 1 / bounded(std::expm1((1 - d_taken) * nats)),
             .frequency = d_frequency + d_carrier.frequency +
                          d_carrier.drift * static_cast<double>(lead_symbols + end()) / 2,
             .power = bounded(power / static_cast<double>(end_block - first_block)) };
}

Samples Demodulator::gain() const
{
    Samples gain(d_layout.symbols());
    d_estimate.gain.read(lead_symbols, gain);
    return gain;
}

} // namespace gr::hamnet70::phy
