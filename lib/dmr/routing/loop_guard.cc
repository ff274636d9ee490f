// SPDX-License-Identifier: GPL-3.0-or-later
#include "dmr/routing/loop_guard.h"

#include "dmr/wire/homebrew_message.h"

namespace gr::hamnet70::dmr {
namespace {

/// Longer than a lap over the Internet, and shorter than the 2 s after which HBlink3's parrot plays
/// a call back under its own stream id. A stream gets one such replay, so a slower loop ends too.
constexpr Duration replay_gap = seconds(1.5);
constexpr size_t max_entries = 100'000;

uint64_t stream_key(uint32_t stream_id, RadioId src) { return uint64_t{ stream_id } << 32 | src; }

uint64_t talker_key(const Stream& stream)
{
    const Call& call = stream.network_call;
    const uint64_t kind = 2 * stream.network_slot + (call.is_private ? 1 : 0);
    return kind << 48 | uint64_t{ stream.call.src } << 24 | call.dst;
}

template <typename Value>
void forget_old(AgingMap<uint64_t, Value>& map, Time now)
{
    while (map.next_expiry() <= now || map.size() > max_entries)
        map.pop_oldest();
}

} // namespace

LoopGuard::LoopGuard() : d_frames(replay_gap) {}

void LoopGuard::note(PeerId from, const Stream& stream, const Frame& frame, Time now)
{
    forget_old(d_streams, now);
    forget_old(d_talkers, now);
    const auto update = [&](Seen& seen) {
        if (seen.last_heard != Time::min()) {
            seen.replayed |= seen.from != from;
            seen.is_numbered |= seen.sequence != frame.sequence();
        }
        seen.from = from;
        seen.last_heard = now;
        seen.terminated = frame.is_terminator();
        seen.has_second_way |= stream.is_in_transit;
        seen.sequence = frame.sequence();
    };
    const uint32_t stream_id = frame.call().stream_id;
    update(d_streams.touch(stream_key(stream_id, stream.call.src), now));
    if (stream.network_call.src != stream.call.src)
        update(d_streams.touch(stream_key(stream_id, stream.network_call.src), now));
    update(d_talkers.touch(talker_key(stream), now));
}

bool LoopGuard::is_known_stream(PeerId from, uint64_t key, Time now)
{
    const Seen* seen = d_streams.find(key);
    if (seen == nullptr || seen->from == from ||
        (now - seen->last_heard > replay_gap && !seen->replayed))
        return false;
    Seen& known = d_streams.touch(key, now);
    known.last_heard = now;
    known.has_second_way = true;
    return true;
}

bool LoopGuard::is_copy(PeerId from, const Stream& stream, Time now)
{
    forget_old(d_streams, now);
    forget_old(d_talkers, now);
    forget_old(d_renumbered, now);
    const uint64_t key = stream_key(stream.call.stream_id, stream.call.src);
    if (is_known_stream(from, key, now) ||
        is_known_stream(from, stream_key(stream.call.stream_id, stream.network_call.src), now))
        return true;

    // Some bridges draw new stream ids, but a radio makes one call at a time. If the first copy
    // fades, the second takes over: two repeaters may hear one user.
    const Seen* talker = d_talkers.find(talker_key(stream));
    if (talker == nullptr || talker->from == from ||
        (talker->terminated ? d_renumbered.find(key) == nullptr
                            : now - talker->last_heard > fast_terminator_gap))
        return false;
    d_renumbered.touch(key, now);
    return true;
}

bool LoopGuard::is_straggler(PeerId from, const Frame& frame, Time now)
{
    const Seen* seen = d_streams.find(stream_key(frame.call().stream_id, frame.call().src));
    return seen != nullptr && seen->from == from && seen->terminated &&
           now - seen->last_heard < replay_gap && !frame.is_voice_header();
}

bool LoopGuard::has_been_round(PeerId from, const Frame& frame, Time now)
{
    forget_old(d_frames, now);
    // Servers change the repeater id and the slot, and a trunk cuts the last two bytes off.
    Frame plain = frame;
    plain.set_repeater_id(0);
    plain.set_slot(1);
    const uint64_t key =
        std::hash<std::string_view>()(as_text(plain.bytes().first(Frame::short_size))) + from;
    const bool is_known = d_frames.find(key) != nullptr;
    d_frames.touch(key, now);
    const Seen* seen =
        is_known ? d_streams.find(stream_key(frame.call().stream_id, frame.call().src)) : nullptr;
    if (seen == nullptr || seen->has_second_way)
        return seen != nullptr;
    // The ring may close at another server. But equal frames may also be silence, so unless this
    // one begins a stream, its number must be out of turn too.
    const bool is_first = frame.is_voice_header() || frame.is_csbk() || frame.is_data_header();
    const bool is_in_turn = frame.sequence() == static_cast<uint8_t>(seen->sequence + 1);
    return !seen->terminated && (is_first || (seen->is_numbered && !is_in_turn));
}

} // namespace gr::hamnet70::dmr
