// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dmr/config/policy.h"

namespace gr::hamnet70::dmr {

/// What a repeater asks for in RPTO, such as "TS1=1,2;TS2=9,3120:1:8;UNIT=false". The spellings of
/// other networks are read too: "TS2_1=9", "TS2_STATIC=9".
struct Options {
    /// "first-last:local slot:local first"
    struct Alias {
        Address network;
        Address local;
        uint32_t count = 1;
    };

    /// Nothing for a slot that is not named, and all for "*".
    std::array<std::optional<Talkgroups>, 2> slots;
    std::vector<Alias> aliases;
    std::optional<RadioId> source;
    std::optional<bool> private_calls;
    std::vector<std::string> ignored_keys; ///< those that only other networks know

    /// Throws std::invalid_argument for what cannot be read. Neither the message nor
    /// `ignored_keys` holds another key's value: some networks have users put a password there.
    static Options parse(std::string_view text);
};

struct GrantedPolicy {
    Policy policy;
    std::vector<std::string> refusals; ///< for the log
};

/// A repeater can only narrow its configured policy, unless it is trusted.
GrantedPolicy apply_options(const Options& options, const Policy& configured, bool trusted);

} // namespace gr::hamnet70::dmr
