// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "mesh/common/config.h"
#include "mesh/common/recent_map.h"
#include "mesh/security/record.h"

namespace gr::hamnet70::mesh {

/// A station that this node has heard from, and its last packet.
struct Contact {
    /// In HAM-64, or empty.
    Bytes callsign{};
    Time last_heard{};
    unsigned repeaters = 0;
    Signal signal{};
    /// Of one that was last heard in an earlier run, as seconds since the epoch.
    std::optional<Duration> stored_date{};
};

/// Who has been heard, and which key a callsign stands for.
///
/// A callsign is pinned to the first key that is proven to use it. No packet moves a pin.
class Contacts
{
public:
    static constexpr size_t capacity = 512;
    /// When they are full no more are made: dropping one would let a crowd of keys move it.
    static constexpr size_t max_pins = 4096;

    Contacts(Time unix_epoch, RecordSink sink) : d_epoch(unix_epoch), d_sink(std::move(sink)) {}

    /// Any other key that claims this callsign is then a rival.
    void set_own(const Bytes& callsign, const PublicKey& key) { d_own = { callsign, key }; }
    /// The system's date has been set. Those heard in this run keep their age, and the others their
    /// date.
    void set_unix_epoch(Time epoch, Time now);

    /// Unless the packet's callsign is `proven` to come from the key, it changes none that we hold.
    void
    hear(const PublicKey& key, const Packet& packet, bool proven, const Signal& signal, Time now);
    /// Does nothing if the callsign has a pin.
    void pin(const Bytes& callsign, const PublicKey& key);
    /// Drops the pin and all claims. False if there were none.
    bool forget(const Bytes& callsign);

    /// The pinned key, or else the only one that claims the callsign.
    Result<PublicKey> resolve(const Bytes& callsign) const;
    /// The key other than `source` that has the pin, or else one that claims the callsign too.
    std::optional<PublicKey> rival_of(const Bytes& callsign, ByteView source) const;
    bool is_pinned(const Bytes& callsign, const PublicKey& key) const;
    const std::map<Bytes, PublicKey>& pins() const { return d_pins; }
    /// Times that a callsign was proven, and found no room.
    uint64_t pins_refused() const { return d_pins_refused; }
    const RecentMap<PublicKey, Contact>& all() const { return d_contacts; }

    void store(const RecordSink& sink) const;
    /// \throws std::invalid_argument if the record is damaged.
    void restore(std::string_view line, Time now);

private:
    std::vector<PublicKey> claimants(const Bytes& callsign) const;
    bool erase(const Bytes& callsign);
    std::string contact_record(const PublicKey& key) const;
    std::string pin_record(const Bytes& callsign) const;

    Time d_epoch;
    RecordSink d_sink;
    RecentMap<PublicKey, Contact> d_contacts{ capacity };
    std::map<Bytes, PublicKey> d_pins;
    std::pair<Bytes, PublicKey> d_own{};
    uint64_t d_pins_refused = 0;
};

} // namespace gr::hamnet70::mesh
