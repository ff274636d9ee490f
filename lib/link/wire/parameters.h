// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "common/time.h"
#include "link/wire/address.h"
#include "link/wire/ip_address.h"
#include "link/wire/key.h"

namespace gr::hamnet70::link {

inline constexpr size_t max_dns_servers = 8;
inline constexpr size_t max_offered_routes = 16;
/// A wider one could divert all of a host's traffic, as only the default route may.
inline constexpr unsigned widest_network = 8;

inline bool is_offerable(const IpPrefix& route)
{
    return route.length >= widest_network && route == route.network() &&
           route.address.is_unicast() && !route.address.is_link_local();
}

/// The end of an announcement, where the digipeater has selective repeat. The client takes it up
/// by answering with an Over.
struct Offer {
    bool ladder = false; ///< of MODCODs beyond the specification's
    uint8_t connection_id = 0;
    std::optional<double> esn0_db; ///< of the request
    Duration deaf_time{};          ///< of the digipeater, after its burst
    /// Lets a client see that the request was another's, who has the same callsign.
    uint8_t beacons_since_request = 0;
    bool power_control = false;
    bool router = false; ///< the client is one, and so needs a link-local address
    /// With it come rounds and compressed headers, for calls.
    std::optional<Address> short_address;

    bool operator==(const Offer&) const = default;
};

/// Configuration block 0xF0, by which a digipeater says that it knows our link extensions.
struct Announcement {
    PerFamily<uint8_t> prefix_length; ///< of the pools; 0 where there is none
    std::optional<Offer> offer;

    bool operator==(const Announcement&) const = default;
};

/// Configuration block 0xF2, which comes last: the client is to prove that it has its key.
struct Challenge {
    Key digipeater_key{};
    HandshakeMessage message{};

    bool operator==(const Challenge&) const = default;
};

/// With its type and length.
inline constexpr size_t challenge_block_bytes = 2 + sizeof(Key) + sizeof(HandshakeMessage);

/// The content of a Connection Parameters frame.
struct Parameters {
    PerFamily<std::optional<IpAddress>> address;
    PerFamily<std::optional<IpAddress>> gateway;
    std::vector<IpAddress> dns;
    std::optional<Announcement> announcement;
    std::vector<IpPrefix> routes; ///< networks behind the digipeater
    std::optional<Challenge> challenge;

    bool operator==(const Parameters&) const = default;
};

/// The frame's payload, with its management type byte.
Bytes serialise(const Parameters& parameters);

/// Skips blocks of unknown type or wrong length. Nothing if a block is cut short.
std::optional<Parameters> parse_parameters(ByteView payload);

} // namespace gr::hamnet70::link
