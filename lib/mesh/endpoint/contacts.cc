// SPDX-License-Identifier: GPL-3.0-or-later
#include "mesh/endpoint/contacts.h"

#include "common/require.h"

#include <algorithm>
#include <cmath>

namespace gr::hamnet70::mesh {
namespace {

constexpr size_t max_callsign_size = 8;

std::optional<int64_t> to_tenths(std::optional<double> value)
{
    return value ? std::optional<int64_t>(std::llround(10 * std::clamp(*value, -1e3, 1e3)))
                 : std::nullopt;
}

std::optional<double> from_tenths(std::optional<int64_t> value)
{
    return value ? std::optional(static_cast<double>(*value) / 10) : std::nullopt;
}

Bytes read_callsign(RecordReader& record)
{
    Bytes callsign = record.bytes(0, max_callsign_size);
    require(callsign.size() % 2 == 0, "a callsign has an odd length");
    return callsign;
}

PublicKey read_key(RecordReader& record)
{
    return to_key(record.bytes(public_key_size, public_key_size));
}

} // namespace

void Contacts::hear(
    const PublicKey& key, const Packet& packet, bool proven, const Signal& signal, Time now)
{
    Contact& contact = d_contacts[key];
    const Bytes callsign = packet.operator_callsign();
    if (contact.callsign.empty() || (proven && !callsign.empty()))
        contact.callsign = callsign;
    contact.last_heard = now;
    contact.stored_date.reset();
    contact.repeaters = packet.repeaters_crossed();
    contact.signal = signal;
    if (d_sink)
        d_sink(contact_record(key));
    if (proven)
        pin(callsign, key);
}

void Contacts::pin(const Bytes& callsign, const PublicKey& key)
{
    if (callsign.empty() || d_pins.contains(callsign))
        return;
    if (d_pins.size() == max_pins) {
        ++d_pins_refused;
        return;
    }
    d_pins.emplace(callsign, key);
    if (d_sink)
        d_sink(pin_record(callsign));
}

void Contacts::set_unix_epoch(Time epoch, Time now)
{
    d_epoch = epoch;
    for (const auto& [key, slot] : d_contacts.slots())
        if (slot.value.stored_date)
            d_contacts.find(key)->last_heard = std::min(epoch + *slot.value.stored_date, now);
}

bool Contacts::forget(const Bytes& callsign)
{
    const bool known = erase(callsign);
    if (known && d_sink)
        d_sink(RecordWriter("forget", d_epoch).bytes(callsign).line());
    return known;
}

Result<PublicKey> Contacts::resolve(const Bytes& callsign) const
{
    if (const auto pin = d_pins.find(callsign); pin != d_pins.end())
        return pin->second;
    const auto keys = claimants(callsign);
    if (keys.size() != 1)
        return keys.empty() ? Reason::unknown_station : Reason::ambiguous_station;
    return keys.front();
}

std::optional<PublicKey> Contacts::rival_of(const Bytes& callsign, ByteView source) const
{
    if (!callsign.empty() && callsign == d_own.first)
        return d_own.second;
    if (const auto pin = d_pins.find(callsign); pin != d_pins.end())
        return identifies(source, pin->second) ? std::nullopt : std::optional(pin->second);
    for (const PublicKey& key : claimants(callsign)) {
        if (!identifies(source, key))
            return key;
    }
    return std::nullopt;
}

bool Contacts::is_pinned(const Bytes& callsign, const PublicKey& key) const
{
    const auto pin = d_pins.find(callsign);
    return pin != d_pins.end() && pin->second == key;
}

void Contacts::store(const RecordSink& sink) const
{
    for (const PublicKey& key : d_contacts.by_age())
        sink(contact_record(key));
    for (const auto& pin : d_pins)
        sink(pin_record(pin.first));
}

void Contacts::restore(std::string_view line, Time now)
{
    RecordReader record(line, d_epoch, now);
    const std::string_view kind = record.word();
    if (kind == "heard") {
        const PublicKey key = read_key(record);
        d_contacts[key] = { read_callsign(record),
                            record.time(),
                            record.number(),
                            { from_tenths(record.optional_number()),
                              from_tenths(record.optional_number()) },
                            record.date() };
    } else if (kind == "pin") {
        const Bytes callsign = read_callsign(record);
        if (d_pins.size() < max_pins)
            d_pins[callsign] = read_key(record);
    } else {
        require(kind == "forget", "the kind of record is unknown");
        erase(read_callsign(record));
    }
}

std::vector<PublicKey> Contacts::claimants(const Bytes& callsign) const
{
    std::vector<PublicKey> keys;
    for (const auto& [key, slot] : d_contacts.slots()) {
        if (!callsign.empty() && slot.value.callsign == callsign)
            keys.push_back(key);
    }
    return keys;
}

bool Contacts::erase(const Bytes& callsign)
{
    const auto keys = claimants(callsign);
    for (const PublicKey& key : keys)
        d_contacts.erase(key);
    return d_pins.erase(callsign) > 0 || !keys.empty();
}

std::string Contacts::contact_record(const PublicKey& key) const
{
    const Contact& contact = *d_contacts.find(key);
    return RecordWriter("heard", d_epoch)
        .bytes(key)
        .bytes(contact.callsign)
        .time(contact.stored_date ? d_epoch + *contact.stored_date : contact.last_heard)
        .number(contact.repeaters)
        .number(to_tenths(contact.signal.snr_db))
        .number(to_tenths(contact.signal.rssi_dbm))
        .line();
}

std::string Contacts::pin_record(const Bytes& callsign) const
{
    return RecordWriter("pin", d_epoch).bytes(callsign).bytes(d_pins.at(callsign)).line();
}

} // namespace gr::hamnet70::mesh
