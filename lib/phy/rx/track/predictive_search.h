// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/dsp/linear_predictor.h"
#include "phy/fec/convolutional/convolutional_code.h"

namespace gr::hamnet70::phy {

/// What one symbol can be: from each of 64 states, the symbol for each value of the next few bits.
/// The bits are shifted into the state from below.
struct TrellisStep {
    unsigned bits = 0;
    std::array<std::array<Sample, 8>, code_states> symbols{};
};

/// Finds the likeliest symbols in noise that is not white.
///
/// Each path through the trellis knows its own errors so far, foretells the next from them, and is
/// charged only for the rest (per-survivor processing). Only the few best paths are followed.
class PredictiveSearch
{
public:
    static constexpr size_t order = 10;

    /// `errors` are those of the known symbols before, the newest last; at least `order` of them.
    void start(SampleView errors);

    void set_predictor(const LinearPredictor& predictor);

    /// With `only_zeros`, the bits are known to be zero.
    void advance(Sample received, const TrellisStep& step, bool only_zeros = false);

    /// For the path that is best just now.
    struct Newest {
        Sample symbol;
        Sample surprise;   ///< the part of its error that was not foretold
        SampleView errors; ///< the last `order`, the newest last
    };
    Newest newest() const;

    /// The received symbols less what the best path foretold of their errors.
    Samples whitened() const;

private:
    static constexpr size_t max_paths = 12;

    struct Path {
        std::array<Sample, order> errors;
        float cost;
        unsigned state;
    };
    struct Branch {
        float cost;
        uint8_t from;
        uint8_t state;
        Sample symbol;
    };
    struct Node {
        Sample whitened;
        uint8_t from;
    };

    size_t find_branches(const TrellisStep& step, unsigned inputs);

    std::array<Sample, order> d_taps; ///< the oldest error's first
    float d_reach = 0;                ///< paths that cost so much more than the best are dropped
    std::vector<Path> d_paths;        ///< the best first
    std::vector<Path> d_next_paths;
    std::array<Sample, max_paths> d_whitened;
    std::array<Branch, code_states> d_branches;
    std::vector<std::array<Node, max_paths>> d_nodes;
    Sample d_symbol;
};

} // namespace gr::hamnet70::phy
