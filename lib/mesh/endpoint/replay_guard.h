// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "mesh/endpoint/keyring.h"
#include "mesh/forwarding/duplicate_cache.h"
#include "mesh/security/replay_window.h"
#include "mesh/wire/commands.h"

#include <set>

namespace gr::hamnet70::mesh {

/// Decides whether an opened packet is new, also across restarts.
///
/// Unicasts and secret channels have a window for each sender. On an open channel anyone could
/// push that window ahead of its sender, so there the packets themselves are remembered.
class ReplayGuard
{
public:
    using Verdict = ReplayWindow::Verdict;

    /// For unicasts, and as many for multicasts.
    static constexpr size_t max_windows = 1024;
    static constexpr size_t open_channel_memory = 4096;

    ReplayGuard(const NodeConfig& config, RecordSink sink);

    Verdict admit(const Packet& packet, const Opened& opened, Time now);
    /// For a packet whose counter admit() refused. Nothing if its sender was asked a moment ago.
    std::optional<CounterChallenge> challenge(const Packet& packet, const Opened& opened, Time now);

    /// For when stored windows were lost, so that those which are left may be behind. From now on a
    /// sender without a window must prove its counter, on a secret channel too.
    void distrust_counters();
    void set_unix_epoch(Time epoch) { d_epoch = epoch; }

    void store(const RecordSink& sink) const;
    /// \throws std::invalid_argument if the record is damaged.
    void restore(std::string_view line, Time now);

private:
    /// A unicast's whole source key or a multicast's hint, and the channel's mark or nothing.
    using Stream = std::pair<Bytes, Bytes>;
    using Windows = RecentMap<Stream, ReplayWindow>;

    struct ChannelInfo {
        Bytes mark; ///< Names the channel on disk, whatever its number, and hides its key.
        bool open = false;
    };
    struct Challenge {
        Bytes nonce;
        std::set<Stream> streams;
        unsigned unanswered = 0;
        Time next = Time::min();
    };

    Stream stream_of(const Packet& packet, const Opened& opened) const;
    ReplayWindow& window_of(const Stream& stream);
    Verdict admit_on_open_channel(const Packet& packet, const Bytes& mark);
    void remember_on_open_channel(const Bytes& mark, uint64_t digest);
    void take_answer(const Packet& packet, const Opened& opened, Time now);
    std::string
    window_record(const Stream& stream, const ReplayWindow& window, size_t packets) const;
    std::string seen_record(const Bytes& mark, uint64_t digest) const;

    Time d_epoch;
    Duration d_challenge_pause;
    Random d_random;
    RecordSink d_sink;
    std::vector<ChannelInfo> d_channels;
    // Apart, so that sources made up on a channel cannot push out a peer's window.
    Windows d_unicast_windows{ max_windows };
    Windows d_multicast_windows{ max_windows };
    /// From then on a sender without a window may be a forgotten one, and must prove its counter.
    bool d_has_dropped_a_window = false;
    bool d_has_lost_all_windows = false;
    RecentMap<Bytes, std::deque<uint64_t>> d_seen_on_open_channels;
    DuplicateCache d_seen_broadcasts;
    RecentMap<PublicKey, Challenge> d_challenges{ 256 };
};

} // namespace gr::hamnet70::mesh
