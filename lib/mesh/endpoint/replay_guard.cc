// SPDX-License-Identifier: GPL-3.0-or-later
#include "mesh/endpoint/replay_guard.h"

#include "common/require.h"

#include <algorithm>

namespace gr::hamnet70::mesh {
namespace {

/// Broadcasts have no counter, so an identical one within this time counts as a copy.
constexpr Duration broadcast_memory = seconds(60);
constexpr size_t mark_size = 8;
/// Channels that the node has left, and may join again.
constexpr size_t former_channels = 16;
constexpr unsigned max_pause_doublings = 8;

} // namespace

ReplayGuard::ReplayGuard(const NodeConfig& config, RecordSink sink)
    : d_epoch(config.unix_epoch),
      d_challenge_pause(config.timing.frames(2)),
      d_random(config.seed + 1),
      d_sink(std::move(sink)),
      d_seen_on_open_channels(config.channel_keys.size() + former_channels),
      d_seen_broadcasts(config.repeater.cache_size)
{
    for (size_t channel = 0; channel < config.channel_keys.size(); ++channel) {
        const Key& key = config.channel_keys[channel];
        d_channels.push_back(
            { .mark = crypto::hkdf_sha256(key, "hamnet70-channel-mark", {}, mark_size),
              .open = config.is_open(channel) });
    }
}

ReplayGuard::Verdict ReplayGuard::admit(const Packet& packet, const Opened& opened, Time now)
{
    if (!packet.is_secured()) {
        const CacheKey key = CacheKey::of(packet);
        const bool seen = d_seen_broadcasts.contains(key, now);
        d_seen_broadcasts.insert(key, now, broadcast_memory);
        return seen ? Verdict::duplicate : Verdict::fresh;
    }
    if (packet.has_destination())
        take_answer(packet, opened, now);
    else if (const ChannelInfo& channel = d_channels.at(*opened.channel); channel.open)
        return admit_on_open_channel(packet, channel.mark);

    const Stream stream = stream_of(packet, opened);
    if (packet.has_destination()
            ? d_has_dropped_a_window && d_unicast_windows.find(stream) == nullptr
            : d_has_lost_all_windows && d_multicast_windows.find(stream) == nullptr)
        return Verdict::out_of_window;
    ReplayWindow& window = window_of(stream);
    const Verdict verdict = window.admit(packet.security.frame_counter, packet.trailer, now);
    if (verdict == Verdict::fresh && d_sink)
        d_sink(window_record(stream, window, 1));
    return verdict;
}

std::optional<CounterChallenge>
ReplayGuard::challenge(const Packet& packet, const Opened& opened, Time now)
{
    if (!opened.sender)
        return std::nullopt;
    Challenge& challenge = d_challenges[*opened.sender];
    const Stream stream = stream_of(packet, opened);
    challenge.streams.insert(stream);
    if (now < challenge.next)
        return std::nullopt;
    // A lost challenge is soon repeated, but a stream of recordings draws ever fewer.
    challenge.next =
        now + d_challenge_pause * (1U << std::min(challenge.unanswered++, max_pause_doublings));
    if (challenge.nonce.empty())
        challenge.nonce = random_bytes(d_random, CounterChallenge::nonce_size);
    const ReplayWindow* window =
        (packet.has_destination() ? d_unicast_windows : d_multicast_windows).find(stream);
    const ByteView refused = packet.ack_mic();
    return CounterChallenge{ .nonce = challenge.nonce,
                             .highest_accepted = window != nullptr ? window->highest() : 0,
                             .refused = Bytes(refused.begin(), refused.end()) };
}

void ReplayGuard::distrust_counters()
{
    d_unicast_windows = d_multicast_windows = Windows(max_windows);
    d_has_dropped_a_window = d_has_lost_all_windows = true;
}

void ReplayGuard::store(const RecordSink& sink) const
{
    if (d_has_dropped_a_window)
        sink(d_has_lost_all_windows ? "overflowed all" : "overflowed");
    for (const Windows* windows : { &d_unicast_windows, &d_multicast_windows }) {
        for (const Stream& stream : windows->by_age())
            sink(window_record(stream, *windows->find(stream), ReplayWindow::history_size));
    }
    for (const Bytes& mark : d_seen_on_open_channels.by_age()) {
        for (const uint64_t digest : *d_seen_on_open_channels.find(mark))
            sink(seen_record(mark, digest));
    }
}

void ReplayGuard::restore(std::string_view line, Time now)
{
    RecordReader record(line, d_epoch, now);
    const std::string_view kind = record.word();
    if (kind == "window") {
        const Stream stream{ record.bytes(node_hint_size, public_key_size),
                             record.bytes(0, mark_size) };
        window_of(stream).restore(record);
    } else if (kind == "seen") {
        const Bytes mark = record.bytes(mark_size, mark_size);
        remember_on_open_channel(mark, mic_digest(record.bytes(8, 8)));
    } else {
        require(kind == "overflowed", "the kind of record is unknown");
        d_has_lost_all_windows = !record.ended();
        d_has_dropped_a_window = true;
    }
}

ReplayGuard::Stream ReplayGuard::stream_of(const Packet& packet, const Opened& opened) const
{
    // A multicast's hint is there whether or not we know the sender.
    const ByteView source = packet.has_destination()
                                ? ByteView(*opened.sender)
                                : ByteView(opened.plaintext.source).first(node_hint_size);
    return { Bytes(source.begin(), source.end()),
             opened.channel ? d_channels.at(*opened.channel).mark : Bytes{} };
}

ReplayWindow& ReplayGuard::window_of(const Stream& stream)
{
    if (stream.first.size() != public_key_size)
        return d_multicast_windows[stream];
    if (d_unicast_windows.full() && d_unicast_windows.find(stream) == nullptr)
        d_has_dropped_a_window = true;
    return d_unicast_windows[stream];
}

ReplayGuard::Verdict ReplayGuard::admit_on_open_channel(const Packet& packet, const Bytes& mark)
{
    const uint64_t digest = mic_digest(packet.trailer);
    if (std::ranges::count(d_seen_on_open_channels[mark], digest) > 0)
        return Verdict::duplicate;
    remember_on_open_channel(mark, digest);
    if (d_sink)
        d_sink(seen_record(mark, digest));
    return Verdict::fresh;
}

void ReplayGuard::remember_on_open_channel(const Bytes& mark, uint64_t digest)
{
    auto& seen = d_seen_on_open_channels[mark];
    if (seen.size() == open_channel_memory)
        seen.pop_front();
    seen.push_back(digest);
}

/// Only a live sender can echo a new nonce, so the counter of its answer is its present one.
void ReplayGuard::take_answer(const Packet& packet, const Opened& opened, Time now)
{
    const auto data = argument_of(MacCommand::echo_response, opened.plaintext.payload);
    const auto answer = data ? CounterChallenge::parse(*data) : std::nullopt;
    Challenge* challenge = d_challenges.find(*opened.sender);
    if (!answer || challenge == nullptr || answer->nonce != challenge->nonce)
        return;
    challenge->streams.insert(stream_of(packet, opened));
    for (const Stream& stream : challenge->streams) {
        ReplayWindow& window = window_of(stream);
        window.resynchronise(packet.security.frame_counter, now);
        if (d_sink)
            d_sink(window_record(stream, window, 0));
    }
    d_challenges.erase(*opened.sender);
}

std::string
ReplayGuard::window_record(const Stream& stream, const ReplayWindow& window, size_t packets) const
{
    RecordWriter record("window", d_epoch);
    window.store(record.bytes(stream.first).bytes(stream.second), packets);
    return record.line();
}

std::string ReplayGuard::seen_record(const Bytes& mark, uint64_t digest) const
{
    Bytes bytes;
    append_be(bytes, digest, sizeof(digest));
    return RecordWriter("seen", d_epoch).bytes(mark).bytes(bytes).line();
}

} // namespace gr::hamnet70::mesh
