// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "mesh/common/message.h"

#include <memory>

namespace gr::hamnet70::sim {

enum class MeshProtocol : uint8_t {
    umsh,
    /// The yardstick: every node repeats every new packet once, after a random delay of up to
    /// W_max and carrier sense. There are no acks, routes, deferrals or retries.
    plain_flooding,
    /// Flooding with UMSH's retry budget: the sender retries until it hears a repeater, the
    /// destination floods an ack, and a message without one is flooded once more.
    retrying_flooding,
};

/// A simulated node. The functions are those of mesh::Node.
class MeshStation
{
public:
    static std::unique_ptr<MeshStation> make(MeshProtocol protocol, const mesh::NodeConfig& config);
    virtual ~MeshStation() = default;

    /// Gives zero if the message is refused or will never be reported.
    virtual mesh::MessageId send(mesh::Message message, Time now) = 0;
    virtual void receive(ByteView packet, double snr_db, Time now) = 0;
    virtual void set_busy_until(Time end) = 0;
    virtual std::optional<Bytes> poll(Time now) = 0;
    virtual Time next_deadline() const = 0;
    virtual std::vector<mesh::Delivery> take_deliveries() = 0;
    virtual std::vector<mesh::Report> take_reports() = 0;
};

} // namespace gr::hamnet70::sim
