// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "cli/options.h"
#include "frames/frame_reader.h"

#include <bitset>

namespace gr::hamnet70::app {

/// Which frames a listener wants to see: by default all, but not the packets that failed.
class FrameFilter
{
public:
    /// Adds the group "Which frames". Times count from `origin`, as the help says.
    void add_options(Options& options, const std::string& origin);
    /// Throws UsageError for options that leave nothing to show.
    void check() const;

    bool shows(const FrameReading& heard) const;
    bool shows(FrameKind kind) const;
    bool covers(double time_s) const { return time_s >= d_from_s && time_s < d_to_s; }
    /// The part of a time from zero that lies within the window.
    double covered_s(double seconds) const;
    /// Whether no packet that is still to be reported at this time can have begun in the window.
    bool is_past(double time_s, double symbol_rate_hz) const;

private:
    using Kinds = std::bitset<frame_kind_names.size()>;

    static Kinds parse_kinds(const std::string& word);
    bool has_wanted_call(const link::Frame& frame) const;

    std::vector<std::string> d_calls; ///< patterns; empty for any
    Kinds d_only;                     ///< empty for any
    Kinds d_hidden;
    bool d_failed_too = false;
    double d_from_s = 0;
    double d_to_s = std::numeric_limits<double>::infinity();
};

} // namespace gr::hamnet70::app
