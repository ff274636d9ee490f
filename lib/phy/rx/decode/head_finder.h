// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/rx/decode/channel_window.h"
#include "phy/rx/decode/head_reader.h"
#include "phy/rx/detect/sweep_detector.h"

namespace gr::hamnet70::phy {

/// Reads the heads of the ladder's packets: those that a standard header has announced, and those
/// that only their sweep gives away. Its work comes in steps that fall due at fixed places in the
/// stream, so that the result does not depend on how the stream is cut up.
class HeadFinder
{
public:
    struct Head {
        Acquisition acquisition;
        std::optional<Header> header; ///< nothing if it is bad
        bool found_by_sweep;
    };

    /// A standard header has announced the rest of a head.
    void expect(const Acquisition& acquisition, HeadForm form);

    /// A packet lasts until `end`. If it is strong, no sweep is looked for beneath it.
    void note_packet(const Acquisition& acquisition, double end);

    /// How far the stream must have come for the next step; INT64_MAX if none is in sight.
    int64_t due(const SampleWindow& window) const;
    std::optional<Head> step(const ChannelWindow& window, HeaderReader& reader);

    /// The earliest place where a packet that it may yet report begins.
    int64_t oldest_needed() const;

private:
    struct Expected {
        Acquisition acquisition;
        HeadForm form;
        bool found_by_sweep;

        int64_t due() const
        {
            return std::llround(acquisition.position) + lookahead(acquisition) +
                   samples_per_symbol * static_cast<int64_t>(head_symbols(form));
        }
    };

    void add(const Expected& head);
    void search(const SampleWindow& window);
    bool is_drowned(const SampleWindow& window) const;

    SweepDetector d_sweeps;
    Baseband d_scratch;
    std::vector<Expected> d_expected; ///< in the order in which they fall due
    double d_strong_end = 0;
    double d_strong_level = 0;
};

} // namespace gr::hamnet70::phy
