// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/rx/track/predictive_search.h"

#include "phy/dsp/vectorize.h"

#include <algorithm>

namespace gr::hamnet70::phy {
namespace {

constexpr float reach_nats = 14;
/// In the first symbols of new interference the predictor still expects too little noise.
constexpr float min_reach = 0.5F;

} // namespace

void PredictiveSearch::start(SampleView errors)
{
    d_paths.assign(1, {});
    std::copy(errors.end() - order, errors.end(), d_paths[0].errors.begin());
    d_nodes.clear();
}

void PredictiveSearch::set_predictor(const LinearPredictor& predictor)
{
    for (size_t k = 0; k < order; k++)
        d_taps[k] = predictor.taps[order - k];
    d_reach = std::max(reach_nats * predictor.noise, min_reach);
}

/// Leaves the best way into each state that is within reach in d_branches, the best one first.
size_t PredictiveSearch::find_branches(const TrellisStep& step, unsigned inputs)
{
    std::array<std::array<float, 8>, max_paths> costs;
    float least = INFINITY;
    for (size_t from = 0; from < d_paths.size(); from++) {
        for (unsigned input = 0; input < inputs; input++) {
            const Sample symbol = step.symbols[d_paths[from].state][input];
            costs[from][input] = d_paths[from].cost + std::norm(d_whitened[from] - symbol);
            least = std::min(least, costs[from][input]);
        }
    }
    constexpr uint8_t none = code_states;
    std::array<uint8_t, code_states> places;
    places.fill(none);
    uint8_t count = 0;
    for (size_t from = 0; from < d_paths.size(); from++) {
        const unsigned old_state = d_paths[from].state;
        for (unsigned input = 0; input < inputs; input++) {
            const float cost = costs[from][input] - least;
            if (cost > d_reach)
                continue;
            const unsigned state = (old_state << step.bits | input) % code_states;
            if (places[state] == none)
                places[state] = count++;
            else if (cost >= d_branches[places[state]].cost)
                continue;
            d_branches[places[state]] = { cost, static_cast<uint8_t>(from),
                                          static_cast<uint8_t>(state),
                                          step.symbols[old_state][input] };
        }
    }
    const auto cheaper = [](const Branch& a, const Branch& b) { return a.cost < b.cost; };
    const auto first = d_branches.begin();
    if (count > max_paths)
        std::nth_element(first, first + max_paths, first + count, cheaper);
    const size_t kept = std::min<size_t>(count, max_paths);
    std::iter_swap(first, std::min_element(first, first + kept, cheaper));
    return kept;
}

HAMNET70_VECTORIZE
void PredictiveSearch::advance(Sample received, const TrellisStep& step, bool only_zeros)
{
    for (size_t from = 0; from < d_paths.size(); from++) {
        Sample sum = received;
        for (size_t k = 0; k < order; k++)
            sum += times(d_taps[k], d_paths[from].errors[k]);
        d_whitened[from] = sum;
    }
    d_next_paths.resize(find_branches(step, only_zeros ? 1 : 1U << step.bits));
    auto& nodes = d_nodes.emplace_back();
    for (size_t i = 0; i < d_next_paths.size(); i++) {
        const Branch& branch = d_branches[i];
        Path& path = d_next_paths[i];
        const auto& before = d_paths[branch.from].errors;
        std::copy(before.begin() + 1, before.end(), path.errors.begin());
        path.errors.back() = received - branch.symbol;
        path.cost = branch.cost;
        path.state = branch.state;
        nodes[i] = { d_whitened[branch.from], branch.from };
    }
    d_symbol = d_branches[0].symbol;
    std::swap(d_paths, d_next_paths);
}

PredictiveSearch::Newest PredictiveSearch::newest() const
{
    return { d_symbol, d_nodes.back()[0].whitened - d_symbol, d_paths[0].errors };
}

Samples PredictiveSearch::whitened() const
{
    Samples symbols(d_nodes.size());
    size_t path = 0;
    for (size_t k = symbols.size(); k-- > 0;) {
        symbols[k] = d_nodes[k][path].whitened;
        path = d_nodes[k][path].from;
    }
    return symbols;
}

} // namespace gr::hamnet70::phy
