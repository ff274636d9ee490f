// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/dsp/vector_maths.h"

#include <algorithm>
#include <cstdint>

namespace gr::hamnet70::phy {

/// The recent part of a stream, addressed by position in the stream.
class SampleWindow
{
public:
    /// The stream is taken to have this many zeros before position 0.
    explicit SampleWindow(size_t zeros = 0)
        : d_samples(zeros), d_size(zeros), d_first(-static_cast<int64_t>(zeros))
    {
    }

    /// The oldest position that is held.
    int64_t begin() const { return d_first; }
    /// One past the newest position.
    int64_t end() const { return d_first + static_cast<int64_t>(d_size); }

    /// Adds samples for the caller to fill in.
    std::span<Sample> extend(size_t count)
    {
        if (d_samples.size() < d_size + count)
            d_samples.resize(d_size + count);
        d_size += count;
        return { d_samples.data() + d_size - count, count };
    }

    void append(SampleView samples) { copy_samples(samples, extend(samples.size()).data()); }

    /// The position must be one that is held.
    const Sample* at(int64_t position) const { return d_samples.data() + (position - d_first); }
    Sample* at(int64_t position) { return d_samples.data() + (position - d_first); }

    /// Copies from any position; what is not held, or lies at or after `limit`, reads as zero.
    void read(int64_t position, int64_t limit, std::span<Sample> out) const
    {
        const auto size = static_cast<int64_t>(out.size());
        const int64_t from = std::clamp<int64_t>(d_first - position, 0, size);
        const int64_t to = std::clamp(std::min(limit, end()) - position, from, size);
        std::fill(out.begin(), out.begin() + from, Sample());
        if (from < to)
            copy_samples({ at(position + from), at(position + to) }, out.data() + from);
        std::fill(out.begin() + to, out.end(), Sample());
    }

    /// Frees what lies before the position, once that is worth moving the rest.
    void forget_before(int64_t position)
    {
        const int64_t stale = std::min(position, end()) - d_first;
        if (stale <= static_cast<int64_t>(d_size) / 2)
            return;
        copy_samples({ at(d_first + stale), at(end()) }, d_samples.data());
        d_first += stale;
        d_size -= stale;
    }

    /// The same, and if that is all there is, the stream goes on from there.
    void skip_to(int64_t position)
    {
        forget_before(position);
        if (position > end()) {
            d_first = position;
            d_size = 0;
        }
    }

private:
    Samples d_samples;
    size_t d_size;
    int64_t d_first;
};

} // namespace gr::hamnet70::phy
