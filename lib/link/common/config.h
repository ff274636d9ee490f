// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "common/time.h"
#include "link/common/air.h"
#include "link/wire/ip_address.h"
#include "link/wire/key.h"
#include "phy/format/packet_format.h"

namespace gr::hamnet70::link {

enum class Role : uint8_t { digipeater, client };

std::string_view name_of(Role role);
/// Throws std::invalid_argument with the parameter's name.
Role require_role(std::string_view parameter, std::string_view text);

/// What a digipeater keeps for one callsign.
struct Reservation {
    Address call;
    PerFamily<std::optional<IpAddress>> address; ///< from the pool where none is given
    std::vector<IpPrefix> subnets;               ///< that lie behind the client
    bool router = false;                         ///< the host's routes through it are followed
    std::optional<Key> key; ///< public; only its holder gets in under this callsign
};

struct DigipeaterConfig {
    PerFamily<std::optional<IpPrefix>> pool; ///< our own address, and the clients' network
    std::vector<IpAddress> dns;
    std::vector<IpPrefix> routes; ///< on offer to the clients
    std::vector<Reservation> reservations;
    std::vector<std::string> allow; ///< upper-case callsigns with * and ?; empty allows all
    std::vector<std::string> deny;
    bool require_keys = false;
    size_t max_clients = 256;
    bool client_to_client = true;
    double multicast_bit_rate = 16e3; ///< for all copies together
    Duration beacon_interval = seconds(1);
    Duration max_poll_interval = seconds(1);
    Duration max_turnaround = seconds(0.3); ///< of the slowest client that can connect

    /// Gives a digipeater that has no pool 10.70.0.1/24 and fd70::1/64.
    void default_the_pools();
    bool admits(Address call) const;
    std::optional<Key> key_of(Address call) const;
};

struct Config {
    Role role = Role::client;
    Address call;
    uint64_t seed = 1;

    double symbol_rate_hz = phy::default_symbol_rate_hz;
    Duration reply_delay{};       ///< from the end of a burst that we heard to our own
    Duration assumed_deaf_time{}; ///< of a peer that tells none
    Duration radio_latency{};     ///< how late our radio hands us what it hears
    Duration deaf_time{};         ///< after our burst, until the radio hears again; peers are told
    Duration ptt_lead{};          ///< from keying an amplifier to the start of the signal
    Duration ptt_tail{};          ///< from the end of the signal to releasing it
    phy::BurstShape shape;
    bool controls_radio = false; ///< whether anything obeys our RadioOrders
    double max_backoff_db = 0;   ///< by which the radio can turn its transmitter down

    bool extensions = true; ///< without, none of the next four
    bool selective_repeat = true;
    bool ladder = true;           ///< needs selective repeat
    bool power_control = true;    ///< likewise
    bool compact_calls = true;    ///< likewise
    bool follow_frequency = true; ///< a client's, after its digipeater's
    // Each of these adapts to the link unless it is set.
    std::optional<phy::Modcod> modcod;
    std::optional<size_t> burst_frames;
    std::optional<size_t> frame_bytes;
    std::optional<Duration> max_burst;

    Duration timeout = seconds(30); ///< of a connection whose peer is silent
    size_t queue_bytes = 128 << 10; ///< for each peer
    bool thin_acks = true;

    DigipeaterConfig digipeater;
    std::optional<Address> only_digipeater; ///< a client takes any unless this is set
    std::optional<Key> secret_key;
    std::vector<Key> digipeater_keys; ///< a client takes any digipeater unless it has some

    /// Throws std::invalid_argument, naming the key of the station config that is wrong.
    void validate() const;

    /// This config with those settings of the other that can change under a running connection.
    Config reloaded_from(const Config& other) const;

    bool uses_selective_repeat() const { return extensions && selective_repeat; }
    bool uses_ladder() const { return uses_selective_repeat() && ladder; }
    bool uses_power_control() const { return uses_selective_repeat() && power_control; }
    bool uses_compact_calls() const { return uses_selective_repeat() && compact_calls; }

    Duration symbol_time(size_t symbols) const;
    Duration airtime(size_t bytes, phy::Modcod frame_modcod) const;
    /// A frame on the ladder may take twice as long as the specification's longest.
    Duration longest_frame(bool on_ladder = false) const;
    Duration ramps() const { return symbol_time(shape.symbols()); }
    /// For how long the transmitter is keyed to send nothing but this frame.
    Duration keyed_time(size_t bytes, phy::Modcod frame_modcod) const;
    /// Of the window after a beacon. Radios differ in their turnaround, so it holds two requests.
    Duration slot_time(phy::Modcod beacon_modcod) const
    {
        return 2 * airtime(longest_request_bytes, beacon_modcod);
    }
    /// From the end of our burst until we hear again.
    Duration deafness() const { return ptt_tail + deaf_time; }
    /// That of a peer which has told this.
    Duration deaf_time_of(Duration told) const
    {
        return told > Duration() ? told : assumed_deaf_time;
    }
    /// The longest wait for the start of a reply.
    Duration longest_turnaround() const;
};

} // namespace gr::hamnet70::link
