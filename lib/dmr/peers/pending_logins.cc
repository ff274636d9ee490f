// SPDX-License-Identifier: GPL-3.0-or-later
#include "dmr/peers/pending_logins.h"

#include <algorithm>
#include <sodium/crypto_shorthash.h>

namespace gr::hamnet70::dmr {
namespace {

/// DMRGateway repeats a step after ten seconds; this lets it do so twice.
constexpr Duration login_lifetime = seconds(25);
constexpr size_t buckets = 16384;

uint64_t keyed_hash(ByteView bytes, const Seed& seed)
{
    static_assert(sizeof seed == crypto_shorthash_KEYBYTES);
    std::array<uint8_t, crypto_shorthash_BYTES> hash{};
    crypto_shorthash(hash.data(), bytes.data(), bytes.size(), seed.data());
    return read_be(hash);
}

} // namespace

size_t PendingLogins::Hash::operator()(const Key& key) const
{
    Bytes bytes(key.from.address.begin(), key.from.address.end());
    append_be(bytes, uint64_t{ key.from.port } << 32 | key.id, 6);
    return keyed_hash(bytes, seed);
}

PendingLogins::RateLimit::RateLimit(double per_second, int burst)
    : d_interval(seconds(1 / per_second)),
      d_tolerance((burst - 1) * d_interval),
      d_full_at(buckets, Time::min())
{
}

bool PendingLogins::RateLimit::allows(size_t hash, Time now) const
{
    return d_full_at[hash % buckets] <= now + d_tolerance;
}

void PendingLogins::RateLimit::charge(size_t hash, Time now)
{
    Time& full_at = d_full_at[hash % buckets];
    full_at = std::max(full_at, now) + d_interval;
}

PendingLogins::PendingLogins(const Seed& seed)
    : d_hash{ seed }, d_logins(login_lifetime, d_hash), d_by_host(0, d_hash)
{
}

const PendingLogins::Login* PendingLogins::begin(const Endpoint& from, RepeaterId id, Time now)
{
    const size_t port = d_hash({ from });
    if (!d_requests_by_port.allows(port, now))
        return nullptr;
    d_requests_by_port.charge(port, now);

    finish(from, id);
    const Key host{ from.host() };
    if (const auto found = d_by_host.find(host);
        found != d_by_host.end() && found->second.size() == max_per_host) {
        const Key oldest = found->second.front();
        finish(oldest.from, oldest.id);
    } else if (size() == max_total) {
        const auto oldest = d_logins.pop_oldest();
        unlist(oldest.key, oldest.value);
    }

    Entry& entry = d_logins.touch({ from, id }, now);
    std::list<Key>& of_host = d_by_host[host];
    entry.place_in_host = of_host.insert(of_host.end(), { from, id });
    Bytes counter;
    append_be(counter, d_salts_drawn++, 8);
    entry.salt = static_cast<uint32_t>(keyed_hash(counter, d_hash.seed));
    return &entry;
}

PendingLogins::Login* PendingLogins::find(const Endpoint& from, RepeaterId id)
{
    return d_logins.find({ from, id });
}

void PendingLogins::finish(const Endpoint& from, RepeaterId id)
{
    const Key key{ from, id };
    if (const Entry* entry = d_logins.find(key)) {
        unlist(key, *entry);
        d_logins.erase(key);
    }
}

void PendingLogins::unlist(const Key& key, const Entry& entry)
{
    const auto host = d_by_host.find({ key.from.host() });
    host->second.erase(entry.place_in_host);
    if (host->second.empty())
        d_by_host.erase(host);
}

bool PendingLogins::may_guess(const Endpoint& from, Time now) const
{
    return d_guesses_by_port.allows(d_hash({ from }), now) &&
           d_guesses_by_host.allows(d_hash({ from.host() }), now);
}

void PendingLogins::note_wrong_guess(const Endpoint& from, Time now)
{
    d_guesses_by_port.charge(d_hash({ from }), now);
    d_guesses_by_host.charge(d_hash({ from.host() }), now);
}

bool PendingLogins::take_reminder(const Endpoint& from, RepeaterId id, Time now)
{
    const size_t port = d_hash({ from });
    if (!d_reminders_by_port.allows(port, now) || find(from, id) != nullptr)
        return false;
    d_reminders_by_port.charge(port, now);
    return true;
}

void PendingLogins::advance(Time now)
{
    while (const auto expired = d_logins.pop_expired(now))
        unlist(expired->key, expired->value);
}

} // namespace gr::hamnet70::dmr
