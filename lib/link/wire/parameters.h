// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "common/time.h"
#include "link/wire/ip_address.h"

namespace gr::hamnet70::link {

inline constexpr size_t max_dns_servers = 8;

/// The end of an announcement, where the digipeater has selective repeat. The client takes it up
/// by answering with an Over.
struct Offer {
    bool ladder = false; ///< of MODCODs beyond the specification's
    uint8_t connection_id = 0;
    std::optional<double> esn0_db; ///< of the request
    Duration deaf_time{};          ///< of the digipeater, after its burst
    /// Lets a client see that the request was another's, who has the same callsign.
    uint8_t beacons_since_request = 0;

    bool operator==(const Offer&) const = default;
};

/// Configuration block 0xF0, by which a digipeater says that it knows our link extensions.
struct Announcement {
    PerFamily<uint8_t> prefix_length; ///< of the pools; 0 where there is none
    std::optional<Offer> offer;

    bool operator==(const Announcement&) const = default;
};

/// The content of a Connection Parameters frame.
struct Parameters {
    PerFamily<std::optional<IpAddress>> address;
    PerFamily<std::optional<IpAddress>> gateway;
    std::vector<IpAddress> dns;
    std::optional<Announcement> announcement;

    bool operator==(const Parameters&) const = default;
};

/// The frame's payload, with its management type byte.
Bytes serialise(const Parameters& parameters);

/// Skips blocks of unknown type or wrong length. Nothing if a block is cut short.
std::optional<Parameters> parse_parameters(ByteView payload);

} // namespace gr::hamnet70::link
