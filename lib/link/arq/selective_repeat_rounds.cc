// SPDX-License-Identifier: GPL-3.0-or-later
// The part of a SelectiveConnection that serves calls in rounds.
#include "link/arq/selective_repeat.h"

namespace gr::hamnet70::link {
namespace {

/// An Over with both receipts, and a chunk's header.
constexpr size_t slot_framing_bytes = 22;
/// Packets come whole, so a slot may get one more than the rate says.
constexpr size_t spare_slot_bytes = 64;

} // namespace

void SelectiveConnection::take_up_compact_calls()
{
    if (d_short_address && !std::exchange(d_compact_calls, true))
        d_senders.voice.compress_headers();
}

void SelectiveConnection::note_slot_use(bool too_short)
{
    d_extra_slot_bytes =
        too_short ? std::min(2 * (d_extra_slot_bytes + spare_slot_bytes), phy::longest_frame_bytes)
                  : 0;
}

bool SelectiveConnection::takes_slots(Time now) const
{
    return d_compact_calls && d_timers.runs(timer::call, now) && !closing();
}

bool SelectiveConnection::has_unsent(Lane lane) const
{
    return d_senders[lane].has_unsent() ||
           d_backlog.has(lane == Lane::voice ? Backlog::Class::expedited
                                             : Backlog::Class::ordinary);
}

bool SelectiveConnection::outgrows_slot() const
{
    return d_peer_has_backlog || has_unsent(Lane::ordinary) || d_senders.ordinary.awaits_reply();
}

Duration SelectiveConnection::slot_needed(Time now) const
{
    // This slot will be about as far into its round as the last one was.
    const double gap_s =
        std::min(to_seconds(d_timers.since(Moment::proof, now) + d_slot_delay), 1.0);
    const auto bytes =
        static_cast<size_t>(d_voice_rate.byte_rate(last_proof()) * gap_s) + d_extra_slot_bytes;
    const Duration bare =
        d_config.airtime(framing_bytes() + slot_framing_bytes, control_modcod(slot_framing_bytes));
    const Duration laden =
        d_config.airtime(framing_bytes() + slot_framing_bytes + bytes + spare_slot_bytes,
                         d_rx_modcod.value_or(phy::Modcod::qpsk));
    return std::max(bare, laden) + (d_turns.copies_we_want() - 1) * bare;
}

Connection::Sent SelectiveConnection::take_slot(const Turn& turn, Time now)
{
    const Slot& slot = *turn.slot;
    const bool is_client = d_config.role == Role::client;
    const bool with_data = may_send_data();
    Over over = next_over(true, now);
    if (!is_client) {
        over.slot = slot;
        d_slot_delay = d_config.symbol_time(slot.delay_symbols);
    }
    const size_t over_bytes = framing_bytes() + serialise(over).size() + 1;
    const phy::Modcod control = control_modcod(over_bytes - framing_bytes());
    const size_t copy_symbols = phy::packet_symbols(over_bytes, control);
    const size_t limit = is_client ? slot.length_symbols : Slot::max_length_symbols;
    over.copies = static_cast<unsigned>(
        std::clamp<size_t>(limit / copy_symbols, 1, d_turns.copies_the_peer_wants()));
    over.symbols_to_follow = (over.copies - 1) * copy_symbols;

    // The first copy carries as much of the call as fits.
    d_backlog.begin_turn(now);
    const phy::Modcod modcod = d_rate_control.plan(d_conditions, now).modcod;
    size_t room = d_rate_control.longest_frame_bytes(modcod, d_conditions);
    while (room > over_bytes && phy::packet_symbols(room, modcod) + over.symbols_to_follow > limit)
        room -= 1 + room / 64;
    if (with_data && room > over_bytes + 2 * max_chunk_header_bytes)
        over.chunk = d_senders.voice
                         .cut(room - over_bytes, room - over_bytes,
                              [&] { return d_backlog.pop(Backlog::Class::expedited); })
                         .value_or(Bytes());
    const bool has_data = !over.chunk.empty();
    if (has_data)
        d_senders.voice.sent({ d_turns.ours(), modcod, over_bytes + over.chunk.size(), true });
    d_backlog.end_turn(now);
    over.backlog = has_unsent(Lane::ordinary) || turn.more_outside;
    over.slot_too_short = is_client && has_unsent(Lane::voice);

    std::vector frames{ outgoing(FrameType::data, serialise(over), has_data ? modcod : control) };
    over.chunk.clear();
    while (frames.size() < over.copies) {
        over.symbols_to_follow -= copy_symbols;
        frames.push_back(outgoing(FrameType::data, serialise(over), control));
    }
    address(frames);
    for (Outgoing& each : frames)
        (is_client ? each.frame.src : each.frame.dst) = *d_short_address;
    return { .frames = std::move(frames), .has_data = has_data };
}

} // namespace gr::hamnet70::link
