// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/dsp/sample.h"

#include <algorithm>
#include <array>
#include <cstdint>

namespace gr::hamnet70::search {

/// The latest samples of a stream, by their index in it. Memory is touched only as it fills.
class SampleHistory
{
public:
    explicit SampleHistory(size_t capacity) : d_capacity(capacity) { d_ring.reserve(capacity); }

    void append(phy::SampleView samples)
    {
        while (!samples.empty()) {
            const size_t at = d_end % d_capacity;
            const phy::SampleView piece = samples.first(std::min(samples.size(), d_capacity - at));
            if (at == d_ring.size())
                d_ring.insert(d_ring.end(), piece.begin(), piece.end());
            else
                std::copy(piece.begin(), piece.end(), &d_ring[at]);
            d_end += piece.size();
            samples = samples.subspan(piece.size());
        }
    }

    size_t capacity() const { return d_capacity; }
    int64_t begin() const { return static_cast<int64_t>(d_end - d_ring.size()); }
    int64_t end() const { return static_cast<int64_t>(d_end); }

    /// As much of [from, to) as is held, in two pieces.
    std::array<phy::SampleView, 2> between(int64_t from, int64_t to) const
    {
        from = std::clamp(from, begin(), end());
        const size_t count = std::clamp(to, from, end()) - from;
        const phy::SampleView first = phy::SampleView(d_ring).subspan(from % d_capacity);
        if (count <= first.size())
            return { first.first(count), {} };
        return { first, phy::SampleView(d_ring).first(count - first.size()) };
    }

    /// False unless all of the samples are held.
    bool copy(int64_t from, std::span<phy::Sample> out) const
    {
        const auto [first, second] = between(from, from + std::ssize(out));
        std::copy(second.begin(), second.end(), std::copy(first.begin(), first.end(), out.begin()));
        return first.size() + second.size() == out.size();
    }

private:
    size_t d_capacity;
    phy::Samples d_ring;
    uint64_t d_end = 0;
};

} // namespace gr::hamnet70::search
