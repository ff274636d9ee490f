// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/rx/demodulate/symbol_clock.h"

namespace gr::hamnet70::phy {

/// Whether a packet may be one with echoes or neighbours. Undoing them needs later samples.
inline bool may_be_troubled(const Acquisition& acquisition) { return acquisition.noise > 0.02F; }

/// Samples to await after a header or a packet. On a clean channel the rest of the matched filter's
/// span matters little, and the burst's own filter tail is enough to release its last packet.
inline int64_t lookahead(const Acquisition& acquisition)
{
    return samples_per_symbol * (may_be_troubled(acquisition) ? 16 : 4);
}

/// The recent part of the cleaned channel, and of the narrow signals that were cut out of it.
class ChannelWindow
{
public:
    /// `removed` is as long as `channel`, or else empty, which stands for zeros.
    void append(SampleView channel, SampleView removed)
    {
        if (!removed.empty()) {
            std::ranges::fill(d_removed.extend(d_channel.end() - d_removed.end()), Sample());
            d_removed.append(removed);
        }
        d_channel.append(channel);
    }

    void forget_before(int64_t position)
    {
        d_channel.forget_before(position);
        d_removed.skip_to(std::min(position, d_channel.end()));
    }

    const SampleWindow& channel() const { return d_channel; }
    int64_t end() const { return d_channel.end(); }

    PacketSamples samples_of(const Acquisition& acquisition, int64_t limit) const
    {
        const int64_t last = std::min(limit, d_removed.end());
        const int64_t first = std::clamp<int64_t>(std::llround(acquisition.position),
                                                  std::min(d_removed.begin(), last), last);
        const bool crowded = std::any_of(d_removed.at(first), d_removed.at(last),
                                         [](Sample sample) { return sample != Sample(); });
        return { &d_channel, crowded ? &d_removed : nullptr, acquisition, limit };
    }

private:
    SampleWindow d_channel;
    SampleWindow d_removed;
};

} // namespace gr::hamnet70::phy
