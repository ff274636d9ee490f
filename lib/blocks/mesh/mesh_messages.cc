// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/mesh/mesh_messages.h"

#include "common/text.h"
#include "mesh/security/address.h"
#include "mesh/wire/framing.h"
#include "mesh/wire/payload.h"

#include <algorithm>

namespace gr::hamnet70 {
namespace {

std::optional<mesh::PublicKey> to_public_key(const pmt::pmt_t& value)
{
    if (pmt::is_symbol(value))
        return mesh::parse_address(pmt::symbol_to_string(value));
    if (pmt::is_u8vector(value) && pmt::length(value) == mesh::public_key_size)
        return mesh::to_key(pmt::u8vector_elements(value));
    return std::nullopt;
}

std::optional<size_t> channel_of(const Metadata& meta, const std::vector<std::string>& channels)
{
    if (const auto number = meta.integer("channel"); number >= 0)
        return static_cast<size_t>(*number);
    const std::string name = to_lower(meta.text("channel").value_or(""));
    const auto found = std::ranges::find(channels, name);
    if (name.empty() || found == channels.end())
        return std::nullopt;
    return static_cast<size_t>(found - channels.begin());
}

pmt::pmt_t to_u8vector(ByteView bytes) { return pmt::init_u8vector(bytes.size(), bytes.data()); }

void set_signal(Metadata& meta, const mesh::Signal& signal)
{
    if (signal.snr_db)
        meta.set_number("esn0_db", *signal.snr_db);
    if (signal.rssi_dbm)
        meta.set_number("rssi_dbm", *signal.rssi_dbm);
}

/// Only if exactly one station fits.
void set_callsign(Metadata& meta,
                  ByteView key_or_hint,
                  const std::vector<mesh::HeardStation>& stations)
{
    const auto fits = [&](const mesh::HeardStation& station) {
        const auto [ours, theirs] = std::ranges::mismatch(key_or_hint, station.key);
        return !station.contact.callsign.empty() &&
               (ours == key_or_hint.end() || theirs == station.key.end());
    };
    if (std::ranges::count_if(stations, fits) == 1)
        meta.set_text("callsign",
                      mesh::callsign_text(std::ranges::find_if(stations, fits)->contact.callsign));
}

void set_echo(Metadata& meta,
              const mesh::Echo& echo,
              const std::vector<mesh::HeardStation>& stations)
{
    const pmt::pmt_t hops = pmt::make_vector(echo.hops.size(), pmt::PMT_NIL);
    for (size_t i = 0; i < echo.hops.size(); ++i) {
        Metadata hop;
        hop.set("hint", to_u8vector(echo.hops[i].hint));
        set_callsign(hop, echo.hops[i].hint, stations);
        set_signal(hop, echo.hops[i].signal);
        pmt::vector_set(hops, i, hop.dict());
    }
    meta.set("from", to_u8vector(echo.from))
        .set_number("round_trip_s", to_seconds(echo.round_trip))
        .set("hops", hops);
    set_callsign(meta, echo.from, stations);
    set_signal(meta, echo.signal);
}

Metadata outcome(const pmt::pmt_t& id, std::string_view result, Duration elapsed)
{
    Metadata meta;
    meta.set("id", id).set_text("result", result).set_number("elapsed_s", to_seconds(elapsed));
    return meta;
}

} // namespace

std::optional<mesh::Message> to_mesh_message(const Pdu& pdu,
                                             const std::vector<std::string>& channels)
{
    const Metadata& meta = pdu.meta;
    for (const char* key : { "broadcast", "ack", "text", "ping", "who" }) {
        if (meta.has(key) && !meta.flag(key))
            return std::nullopt;
    }
    mesh::Message message{
        .destination = to_public_key(meta.get("to")),
        .channel = channel_of(meta, channels),
        .payload = Bytes(pdu.data.begin(), pdu.data.end()),
        .request_ack = meta.flag("ack").value_or(true),
        .callsign = mesh::parse_callsign(meta.text("call").value_or("")).value_or(Bytes{}),
        .ping = meta.flag("ping").value_or(false)
    };
    if (meta.has("to") != message.destination.has_value() ||
        meta.has("call") == message.callsign.empty() ||
        meta.has("channel") != message.channel.has_value())
        return std::nullopt;

    if (message.destination)
        message.callsign.clear(); // The key says more.
    const bool addressed = message.destination || message.channel || !message.callsign.empty();
    const bool broadcast = meta.flag("broadcast").value_or(false);
    if (addressed && broadcast)
        return std::nullopt;
    if (!addressed && !broadcast)
        message.channel = 0;
    if (meta.flag("text").value_or(false))
        message.payload = mesh::text_payload(std::string(pdu.data.begin(), pdu.data.end()));
    return message;
}

pmt::pmt_t typed_mesh_message(const pmt::pmt_t& message)
{
    const pmt::pmt_t text = text_as_pdu(message);
    auto pdu = parse_pdu(text ? text : pmt::PMT_NIL);
    if (!pdu)
        return nullptr;
    const std::string line(pdu->data.begin(), pdu->data.end());
    std::string_view body = trim(line);
    if (body.starts_with('@')) {
        const size_t end = std::min(body.find_first_of(" \t"), body.size());
        pdu->meta.set_text("call", body.substr(1, end - 1));
        body = trim(body.substr(end));
    }
    return make_pdu(pdu->meta.set_flag("text", true), Bytes(body.begin(), body.end()));
}

std::optional<std::string> chat_line(const mesh::Delivery& delivery)
{
    constexpr size_t shown_digits = 8;
    const auto text = mesh::text_of(delivery.payload);
    if (!text)
        return std::nullopt;
    const std::string sender = delivery.callsign.empty()
                                   ? mesh::address_text(delivery.source).substr(0, shown_digits)
                                   : mesh::callsign_text(delivery.callsign);
    return sender + (delivery.rival_of ? " (with another key): " : ": ") + std::string(*text);
}

mesh_station to_mesh_station(const mesh::HeardStation& station, Time now)
{
    const mesh::Contact& contact = station.contact;
    return { .key = to_hex(station.key),
             .address = mesh::address_text(station.key),
             .callsign = mesh::callsign_text(contact.callsign),
             .pinned = station.pinned,
             .rival = station.rival,
             .last_heard_s = to_seconds(now - contact.last_heard),
             .repeaters = contact.repeaters,
             .esn0_db = contact.signal.snr_db,
             .rssi_dbm = contact.signal.rssi_dbm };
}

pmt::pmt_t to_report_dict(const pmt::pmt_t& id, const mesh::Report& report, const mesh::Node& node)
{
    if (report.failure)
        return outcome(id, "failed", report.elapsed)
            .set_text("reason", name(*report.failure))
            .dict();
    const char* without_ack = report.echo ? "answered" : "sent";
    Metadata meta = outcome(id, report.acknowledged ? "acknowledged" : without_ack, report.elapsed);
    if (report.repeated)
        meta.set_flag("repeated", *report.repeated);
    if (report.echo)
        set_echo(meta, *report.echo, node.stations());
    return meta.dict();
}

pmt::pmt_t to_failure_dict(const pmt::pmt_t& id, std::string_view reason)
{
    return outcome(id, "failed", {}).set_text("reason", reason).dict();
}

pmt::pmt_t to_delivery_pdu(const mesh::Delivery& delivery, const std::vector<std::string>& channels)
{
    const auto text = mesh::text_of(delivery.payload);
    Metadata meta;
    meta.set_text("type", name(delivery.type))
        .set("from", to_u8vector(delivery.source))
        .set_flag("proven", delivery.proven)
        .set_flag("text", text.has_value())
        .set_integer("repeaters", delivery.repeaters);
    if (!delivery.callsign.empty())
        meta.set_text("callsign", mesh::callsign_text(delivery.callsign));
    meta.set_text("address", mesh::address_text(delivery.source));
    if (delivery.rival_of)
        meta.set("rival_of", to_u8vector(*delivery.rival_of));
    if (delivery.channel) {
        meta.set_integer("channel", static_cast<int64_t>(*delivery.channel));
        if (const std::string& name = channels.at(*delivery.channel); !name.empty())
            meta.set_text("channel_name", name);
    }
    set_signal(meta, delivery.signal);
    return make_pdu(meta, text ? Bytes(text->begin(), text->end()) : delivery.payload);
}

} // namespace gr::hamnet70
