// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dmr/wire/frame.h"

#include <algorithm>

namespace gr::hamnet70::dmr {

/// The talkgroups that a slot carries, in both directions. They are kept as ranges, so that a range
/// of millions costs no more than a single one.
class Talkgroups
{
public:
    using Range = std::pair<RadioId, RadioId>; ///< first and last

    /// All of them.
    Talkgroups() = default;
    explicit Talkgroups(const std::vector<RadioId>& listed);
    static Talkgroups of_ranges(std::vector<Range> ranges);
    static Talkgroups none() { return of_ranges({}); }

    bool allows_all() const { return size() > max_radio_id; }
    bool allows(RadioId group) const;
    size_t size() const;
    /// In order, with gaps between them.
    const std::vector<Range>& ranges() const { return d_ranges; }
    /// The lowest ones.
    std::vector<RadioId> listed(size_t most) const;

    Talkgroups united_with(const Talkgroups& other) const;
    Talkgroups common_with(const Talkgroups& other) const;

    /// For the log: "all", or "{8, 3120, 4000-5000}", cut short if it is long.
    std::string to_string() const;

    bool operator==(const Talkgroups&) const = default;

private:
    std::vector<Range> d_ranges{ { 0, max_radio_id } };
};

} // namespace gr::hamnet70::dmr
