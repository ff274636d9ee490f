// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "common/time.h"
#include "dmr/config/policy.h"
#include "dmr/wire/endpoint.h"
#include "dmr/wire/repeater_details.h"

namespace gr::hamnet70::dmr {

class JsonNode;

enum class LinkKind {
    outbound,   ///< we log in to another master, as a repeater does
    openbridge, ///< a trunk, with no login and no slots
};

/// How events and the log name a link to another server.
struct LinkName {
    LinkKind kind = LinkKind::outbound;
    std::string name;  ///< printable
    RepeaterId id = 0; ///< ours at the other end: radio_id or network_id

    std::string_view kind_name() const
    {
        return kind == LinkKind::outbound ? "outbound" : "openbridge";
    }
    bool operator==(const LinkName&) const = default;
};

/// An entry of outbound_connections or openbridge_connections.
struct LinkConfig : LinkName {
    std::string host; ///< a name or an address
    uint16_t port = 0;
    std::string passphrase;
    Policy policy;

    struct Outbound {
        RepeaterDetails details;
        std::string options;

        bool operator==(const Outbound&) const = default;
    } outbound;

    struct Trunk {
        Endpoint local;
        std::map<RadioId, int> talkgroup_slots;
        bool preserve_source_peer = true;

        bool operator==(const Trunk&) const = default;
    } trunk;

    const LinkName& label() const { return *this; }
    /// What it carries on slot 1 or 2.
    Talkgroups talkgroups_on(int slot) const;

    bool operator==(const LinkConfig&) const = default;
};

/// HBlink3 keeps no more of a trunk's passphrase.
inline constexpr size_t hblink3_key_bytes = 20;

/// Each reads one entry, and throws std::runtime_error with the path of a mistake.
LinkConfig read_outbound(const JsonNode& node, std::vector<std::string>& warnings);
LinkConfig read_trunk(const JsonNode& node, std::vector<std::string>& warnings);

} // namespace gr::hamnet70::dmr
