// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dmr/common/aging_map.h"
#include "dmr/wire/endpoint.h"
#include "dmr/wire/homebrew_message.h"

namespace gr::hamnet70::dmr {

/// Secret, random bytes, from which salts and hash keys are drawn.
using Seed = std::array<uint8_t, 16>;

/// The logins that have begun but not finished, and the limits on them.
///
/// Many hotspots may share one address, so an address is never refused for having many logins: its
/// oldest gives way. Rates are limited for each port, and only wrong passphrases count against an
/// address as a whole.
class PendingLogins
{
public:
    static constexpr size_t max_total = 32768;
    static constexpr size_t max_per_host = 8192;

    struct Login {
        uint32_t salt = 0;
        std::optional<Digest> digest; ///< once it has matched a passphrase
    };

    explicit PendingLogins(const Seed& seed);

    /// A login with a fresh salt, or null if this port asks too often.
    const Login* begin(const Endpoint& from, RepeaterId id, Time now);
    Login* find(const Endpoint& from, RepeaterId id);
    void finish(const Endpoint& from, RepeaterId id);

    bool may_guess(const Endpoint& from, Time now) const;
    void note_wrong_guess(const Endpoint& from, Time now);

    /// Whether to tell a port that sends frames that it has no login. It is told once a second, and
    /// never in the middle of a login, which a refusal would break off.
    bool take_reminder(const Endpoint& from, RepeaterId id, Time now);

    void advance(Time now);
    size_t size() const { return d_logins.size(); }

private:
    struct Key {
        Endpoint from;
        RepeaterId id = 0;

        bool operator==(const Key&) const = default;
    };
    /// Keyed, so that nobody can pick addresses that collide.
    struct Hash {
        Seed seed;
        size_t operator()(const Key& key) const;
    };
    struct Entry : Login {
        std::list<Key>::iterator place_in_host;
    };

    /// Token buckets in a fixed table: each holds the time at which it is full again.
    class RateLimit
    {
    public:
        RateLimit(double per_second, int burst);
        bool allows(size_t hash, Time now) const;
        void charge(size_t hash, Time now);

    private:
        Duration d_interval;
        Duration d_tolerance;
        std::vector<Time> d_full_at;
    };

    void unlist(const Key& key, const Entry& entry);

    Hash d_hash;
    uint64_t d_salts_drawn = 0;
    AgingMap<Key, Entry, Hash> d_logins;
    std::unordered_map<Key, std::list<Key>, Hash> d_by_host; ///< oldest first
    RateLimit d_requests_by_port{ 50, 200 };
    RateLimit d_guesses_by_port{ 0.5, 10 };
    RateLimit d_guesses_by_host{ 100, 2000 };
    RateLimit d_reminders_by_port{ 1, 1 };
};

} // namespace gr::hamnet70::dmr
