// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "mesh/common/message.h"
#include "mesh/endpoint/keyring.h"
#include "mesh/endpoint/routes.h"
#include "mesh/security/well_known.h"

namespace gr::hamnet70::mesh {

/// A packet in the clear, with neither a frame counter nor a route.
struct Draft {
    Packet packet{};
    PacketKeys keys{};
    /// The widest flood that it may take.
    Route flood{};
    bool needs_signature = false;
};

/// Turns messages into packets, by the rules of the node's mode and of the channel.
class Composer
{
public:
    Composer(const NodeConfig& config, const Keyring& keyring, const Routes& routes);

    Result<Draft> compose(Message message);

    struct Sealed {
        Packet packet;
        Bytes ack_trailer;
    };
    Sealed seal(const Draft& draft, uint32_t frame_counter) const;

    Bytes new_nonce() { return random_bytes(d_random, nonce_size); }

private:
    Packet packet_for(const Message& message, ChannelKind kind);
    void add_salt(Draft& draft);

    Mode d_mode;
    bool d_extensions;
    Bytes d_callsign;
    Random d_random;
    const Keyring& d_keyring;
    const Routes& d_routes;
};

} // namespace gr::hamnet70::mesh
