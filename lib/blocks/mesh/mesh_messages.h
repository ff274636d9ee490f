// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/common/pdu.h"
#include "mesh/node.h"

#include <gnuradio/hamnet70/mesh_node.h>

/// The application side of mesh_node: its messages as PMTs.
namespace gr::hamnet70 {

/// Nothing if a key has the wrong type: a private message must not go out to a channel instead.
std::optional<mesh::Message> to_mesh_message(const Pdu& pdu,
                                             const std::vector<std::string>& channels);

/// The PDU that sends what a user has typed: "hello", or "@N1CALL hello". Null unless it is text.
pmt::pmt_t typed_mesh_message(const pmt::pmt_t& message);
/// "N1CALL: hello", if it is a text message.
std::optional<std::string> chat_line(const mesh::Delivery& delivery);

mesh_station to_mesh_station(const mesh::HeardStation& station, Time now);

/// The node supplies the callsigns on the way of a ping.
pmt::pmt_t to_report_dict(const pmt::pmt_t& id, const mesh::Report& report, const mesh::Node& node);
pmt::pmt_t to_failure_dict(const pmt::pmt_t& id, std::string_view reason);

pmt::pmt_t to_delivery_pdu(const mesh::Delivery& delivery,
                           const std::vector<std::string>& channels);

} // namespace gr::hamnet70
