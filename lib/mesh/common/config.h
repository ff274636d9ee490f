// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "mesh/common/region.h"
#include "mesh/security/keys.h"
#include "mesh/wire/timing.h"

#include <optional>
#include <vector>

namespace gr::hamnet70::mesh {

enum class Mode : uint8_t {
    /// UMSH's Licensed-Only: callsigns on every packet, authentication, never encryption.
    licensed,
    /// No callsigns, and our own messages are encrypted.
    unlicensed,
};

/// What the repeater that removes the last hint of a source route does next.
enum class LastHintRule : uint8_t {
    /// It goes on to the flood checks, and spends a flood hop.
    flood_checks,
    /// It forwards like any other named repeater, as later revisions of UMSH have it.
    routed_hop,
};

/// How well a packet was heard. A threshold does not apply to what was not measured.
struct Signal {
    std::optional<double> snr_db{};
    std::optional<double> rssi_dbm{};
};

struct RepeaterConfig {
    bool enabled = true;
    LastHintRule last_hint_rule = LastHintRule::flood_checks;
    /// Floods packets of every region, as a repeater without regions does in later UMSH.
    bool any_region = false;
    /// Flood packets with region codes need one of these.
    std::vector<RegionCode> regions{};
    /// Given to flood packets that have no region code. It counts as one of `regions`.
    std::optional<RegionCode> default_region{};
    /// A bridge to another place carries no flood packet that lacks a region code.
    bool bridge = false;
    std::optional<double> min_rssi_dbm{};
    std::optional<double> min_snr_db{};
    /// Sends every flood on, however many neighbours have been heard to do so.
    bool never_give_up = false;
    /// At least 32.
    size_t cache_size = 256;
    Duration cache_lifetime = seconds(3600);
};

struct NodeConfig {
    /// The seed of the node's Ed25519 key pair.
    Key private_key{};
    Mode mode = Mode::licensed;
    /// In HAM-64: 2, 4, 6 or 8 bytes. Needed in licensed mode.
    Bytes callsign{};
    /// Nodes that may name themselves by a hint from the start. Others are learnt.
    std::vector<PublicKey> peers{};
    std::vector<Key> channel_keys{};
    /// Those of channel_keys that follow from a name, and so are no secret.
    std::vector<Key> open_channel_keys{};
    /// How many repeaters a flood of ours may cross, 0 to 15.
    unsigned flood_hops = 5;
    /// Without routes, every message and every ack is a flood.
    bool use_routes = true;
    /// False leaves out what UMSH does not describe: nonces on beacons and acks, the search for a
    /// callsign, Route Retry without an ack, and going on after the last deferral.
    bool extensions = true;
    RepeaterConfig repeater{};
    Timing timing{};
    uint64_t seed = 0;
    /// When 1970 began, by the clock that the node is given. Stored times count from it.
    Time unix_epoch{};

    /// True if anyone can be a member of the channel with this index.
    bool is_open(size_t channel) const;

    /// \throws std::invalid_argument naming the setting that is wrong.
    void validate() const;
};

} // namespace gr::hamnet70::mesh
