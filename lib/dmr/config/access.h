// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dmr/config/policy.h"

#include <string>

namespace gr::hamnet70::dmr {

inline bool has_seven_digits(RepeaterId id) { return id >= 1'000'000 && id <= 9'999'999; }

/// Picks repeaters by any of id, range of ids, or callsign.
struct Match {
    std::vector<RepeaterId> ids; ///< sorted
    std::vector<std::pair<RepeaterId, RepeaterId>> id_ranges;
    std::vector<std::string> callsigns; ///< upper case, with * for any text
    /// Whether an id of seven digits stands for its hotspots too, which add two digits to it.
    bool extensions = false;

    bool lists(RepeaterId id) const;
    /// An empty callsign is one that is not known, and matches nothing.
    bool matches(RepeaterId id, const std::string& callsign) const;
};

struct Rule {
    std::string name;
    Match match;
    std::string passphrase;
    Policy policy;
    bool trusted = false;
    std::string description;
};

struct Ban {
    std::string name;
    Match match;
    std::string reason;
};

class JsonNode;

/// Who may log in, and with what policy.
struct Access {
    std::vector<Ban> blacklist;
    std::vector<Rule> patterns; ///< the first that matches counts
    std::optional<Rule> fallback;

    const Ban* ban_for(RepeaterId id, const std::string& callsign) const;
    const Rule* rule_for(RepeaterId id, const std::string& callsign) const;

    /// The rules that could turn out to apply, while a login has not yet given its callsign.
    std::vector<const Rule*> possible_rules(RepeaterId id) const;
};

/// Reads the blacklist and the repeater configurations of a config.
Access read_access(const JsonNode& root, std::vector<std::string>& warnings);

} // namespace gr::hamnet70::dmr
