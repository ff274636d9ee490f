// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/mesh/mesh_messages.h"

#include "mesh/wire/framing.h"
#include "mesh/wire/payload.h"

namespace gr::hamnet70 {
namespace {

std::optional<mesh::PublicKey> to_public_key(const pmt::pmt_t& value)
{
    if (pmt::is_symbol(value))
        return mesh::parse_key(pmt::symbol_to_string(value));
    if (pmt::is_u8vector(value) && pmt::length(value) == mesh::public_key_size)
        return mesh::to_key(pmt::u8vector_elements(value));
    return std::nullopt;
}

Metadata outcome(const pmt::pmt_t& id, std::string_view result, Duration elapsed)
{
    Metadata meta;
    meta.set("id", id).set_text("result", result).set_number("elapsed_s", to_seconds(elapsed));
    return meta;
}

} // namespace

std::optional<mesh::Message> to_mesh_message(const Pdu& pdu)
{
    const Metadata& meta = pdu.meta;
    for (const char* key : { "broadcast", "ack", "text" }) {
        if (meta.has(key) && !meta.flag(key))
            return std::nullopt;
    }
    mesh::Message message{ .destination = to_public_key(meta.get("to")),
                           .payload = Bytes(pdu.data.begin(), pdu.data.end()),
                           .request_ack = meta.flag("ack").value_or(true) };
    if (const auto channel = meta.integer("channel"); channel >= 0)
        message.channel = static_cast<size_t>(*channel);
    if (meta.has("to") != message.destination.has_value() ||
        meta.has("channel") != message.channel.has_value())
        return std::nullopt;

    const bool addressed = message.destination || message.channel;
    const bool broadcast = meta.flag("broadcast").value_or(false);
    if (addressed && broadcast)
        return std::nullopt;
    if (!addressed && !broadcast)
        message.channel = 0;
    if (meta.flag("text").value_or(false))
        message.payload = mesh::text_payload(std::string(pdu.data.begin(), pdu.data.end()));
    return message;
}

pmt::pmt_t to_report_dict(const pmt::pmt_t& id, const mesh::Report& report)
{
    if (report.failure)
        return outcome(id, "failed", report.elapsed)
            .set_text("reason", name(*report.failure))
            .dict();
    return outcome(id, report.acknowledged ? "acknowledged" : "sent", report.elapsed).dict();
}

pmt::pmt_t to_failure_dict(const pmt::pmt_t& id, std::string_view reason)
{
    return outcome(id, "failed", {}).set_text("reason", reason).dict();
}

pmt::pmt_t DeliveryEncoder::to_pdu(const mesh::Delivery& delivery)
{
    const auto text = mesh::text_of(delivery.payload);
    Metadata meta;
    meta.set_text("type", name(delivery.type))
        .set("from", pmt::init_u8vector(delivery.source.size(), delivery.source))
        .set_flag("text", text.has_value())
        .set_integer("repeaters", delivery.repeaters);
    if (!delivery.callsign.empty() && d_callsigns.size() < max_callsigns)
        d_callsigns.insert(delivery.callsign);
    if (d_callsigns.contains(delivery.callsign))
        meta.set_text("callsign", mesh::callsign_text(delivery.callsign));
    if (delivery.channel)
        meta.set_integer("channel", static_cast<int64_t>(*delivery.channel));
    if (delivery.signal.snr_db)
        meta.set_number("esn0_db", *delivery.signal.snr_db);
    if (delivery.signal.rssi_dbm)
        meta.set_number("rssi_dbm", *delivery.signal.rssi_dbm);
    return make_pdu(meta, text ? Bytes(text->begin(), text->end()) : delivery.payload);
}

} // namespace gr::hamnet70
