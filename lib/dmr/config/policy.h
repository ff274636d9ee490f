// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dmr/wire/frame.h"

#include <algorithm>

namespace gr::hamnet70::dmr {

/// The talkgroups that a slot carries, in both directions: all, or those of a list.
class Talkgroups
{
public:
    Talkgroups() = default;
    explicit Talkgroups(std::vector<RadioId> listed);
    static Talkgroups none() { return Talkgroups(std::vector<RadioId>()); }

    bool allows_all() const { return d_all; }
    bool allows(RadioId group) const
    {
        return d_all || std::binary_search(d_listed.begin(), d_listed.end(), group);
    }
    const std::vector<RadioId>& listed() const { return d_listed; }
    /// For the log: "all", or "{8, 3120}", cut short if it is long.
    std::string to_string() const;

    bool operator==(const Talkgroups&) const = default;

private:
    bool d_all = true;
    std::vector<RadioId> d_listed;
};

/// What one repeater may send and is sent.
struct Policy {
    std::array<Talkgroups, 2> slots;
    bool private_calls = true;

    bool operator==(const Policy&) const = default;
};

/// What a repeater's options (RPTO), such as "TS1=1,2;TS2=9;UNIT=false", make of its configured
/// policy.
struct RequestedPolicy {
    Policy policy;
    size_t refused = 0; ///< entries that are not allowed, not understood or too many
};

/// A repeater can only narrow its configured policy, unless it is trusted.
RequestedPolicy apply_options(std::string_view options, const Policy& configured, bool trusted);

} // namespace gr::hamnet70::dmr
