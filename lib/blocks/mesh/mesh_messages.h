// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/common/pdu.h"
#include "mesh/node.h"

#include <gnuradio/hamnet70/mesh_node.h>
#include <set>

/// The application side of mesh_node: its messages as PMTs.
namespace gr::hamnet70 {

/// Nothing if a key has the wrong type: a private message must not go out to a channel instead.
std::optional<mesh::Message> to_mesh_message(const Pdu& pdu,
                                             const std::vector<std::string>& channels);

mesh_station to_mesh_station(const mesh::HeardStation& station, Time now);

/// The node supplies the callsigns on the way of a ping.
pmt::pmt_t to_report_dict(const pmt::pmt_t& id, const mesh::Report& report, const mesh::Node& node);
pmt::pmt_t to_failure_dict(const pmt::pmt_t& id, std::string_view reason);

class DeliveryEncoder
{
public:
    pmt::pmt_t to_pdu(const mesh::Delivery& delivery, const std::vector<std::string>& channels);

private:
    /// PMT never frees a symbol, and anyone on the air can make up callsigns and keys.
    static constexpr size_t max_callsigns = 10000;
    static constexpr size_t max_addresses = 10000;
    std::set<Bytes> d_callsigns;
    std::set<Bytes> d_addresses;
};

} // namespace gr::hamnet70
