// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/arq/selective_repeat.h"

#include <utility>

namespace gr::hamnet70::link {
namespace {

/// 97% efficient with a quick radio, and a ping waits half of it on average.
constexpr Duration usual_turn = seconds(0.28);
constexpr size_t usual_over_bytes = 10;
constexpr double voice_rate_memory_s = 0.5;

constexpr unsigned max_foreign_turns = 3;
constexpr unsigned max_impossible_receipts = 6;

/// Such as a ping, a keystroke or a DNS query.
bool asks_for_answer(ByteView packet)
{
    constexpr size_t small_bytes = 300;
    return packet.size() <= small_bytes && !is_acknowledgement(*parse_ip_header(packet), packet);
}

} // namespace

SelectiveConnection::SelectiveConnection(const Config& config,
                                         Address peer,
                                         const Offer& offer,
                                         uint8_t first_turn,
                                         Counters& totals,
                                         Time now)
    : Connection(config, peer, totals, now),
      d_id(offer.connection_id),
      d_turns(first_turn),
      d_senders{ { Lane::ordinary, d_counters }, { Lane::voice, d_counters } },
      d_receivers{ StreamReceiver(d_counters), StreamReceiver(d_counters) },
      d_power_control(offer.power_control && config.uses_power_control()),
      d_short_address(config.uses_compact_calls() ? offer.short_address : std::nullopt),
      d_voice_rate(voice_rate_memory_s),
      d_peer_takes_ladder(offer.ladder)
{
    if (config.role == Role::client) {
        d_peer_deaf_time = offer.deaf_time;
        take_up_compact_calls();
        if (offer.esn0_db)
            d_rate_control.reported(*offer.esn0_db);
    }
    d_conditions = conditions({}, false);
}

SelectiveConnection::~SelectiveConnection()
{
    for (const Lane lane : lanes)
        d_senders[lane].abandon();
}

Connection::Received SelectiveConnection::receive(const Frame& frame, Time now)
{
    const auto management = frame.management();
    if (frame.type == FrameType::connectionless)
        return {};
    if (management == Management::connection_parameters)
        return receive_parameters(frame);
    if (frame.connection_id() != d_id ||
        (frame.type == FrameType::data && !is_stream_frame(frame))) {
        d_foreign_turns += frame.ends_burst() ? 1 : 0;
        return { .belongs = false };
    }
    d_foreign_turns = 0;
    d_counters.add(Counter::frames_received);

    if (management == Management::disconnect)
        return { .farewell = true, .turn_in = Duration() };
    if (management)
        return { .farewell = true };
    if (frame.type == FrameType::empty) {
        d_obedience.hear(d_last_signal, d_ordered_db, d_turns.unanswered() == 0);
        return { .belongs = d_config.role == Role::client,
                 .turn_in = Duration(),
                 .offer_only = true };
    }
    if (auto over = parse_over(frame.payload))
        return receive_over(std::move(*over), now);
    if (const auto chunk = parse_chunk(frame.payload))
        return receive_chunk(*chunk, now);
    d_counters.add(Counter::dropped_bad_frame);
    return { .belongs = false };
}

Connection::Received SelectiveConnection::receive_parameters(const Frame& frame)
{
    const auto announcement = parse_parameters(frame.payload).value_or(Parameters()).announcement;
    if (!announcement || !announcement->offer || announcement->offer->connection_id != d_id) {
        d_foreign_turns++;
        return { .belongs = false };
    }
    d_counters.add(Counter::frames_received);
    if (d_turns.echoed() != 0)
        return { .belongs = false };
    d_peer_unanswered = d_turns.unanswered();
    d_turns_without_proof++;
    return { .turn_in = Duration() };
}

Connection::Received SelectiveConnection::receive_over(Over over, Time now)
{
    const Bytes carried = std::exchange(over.chunk, {});
    const uint64_t echoed_before = d_turns.echoed();
    const size_t symbols_of_copy =
        phy::packet_symbols(framing_bytes() + serialise(over).size(), d_last_signal.modcod);
    const auto novelty =
        d_turns.hear(over, static_cast<unsigned>(over.symbols_to_follow / symbols_of_copy));
    if (novelty == TurnNumbers::Novelty::stale)
        return { .belongs = false };
    if (novelty == TurnNumbers::Novelty::fresh) {
        d_turns_without_proof++;
        // A client speaks only when it has heard us.
        if (d_turns.echoed() != echoed_before || d_config.role == Role::digipeater)
            note_proof(now);
        d_peer_takes_ladder = over.ladder;
        d_peer_wants_short_bursts = over.short_bursts;
        d_peer_has_backlog = over.backlog;
        note_slot_use(over.slot_too_short);
        if (over.compact_calls)
            take_up_compact_calls();
        if (over.short_bursts && d_config.role == Role::digipeater)
            d_timers.mark(Moment::call, now);
        d_peer_unanswered = over.unanswered;
        d_peer_deaf_time = over.deaf_time;
        // The new Es/N0 comes first, since it may be what explains the losses.
        if (over.esn0_db)
            d_rate_control.reported(*over.esn0_db);
        take_receipts(over, now);
        take_power_control(over, now);
    }
    const auto chunk = parse_chunk(carried);
    Received received = chunk ? receive_chunk(*chunk, now) : Received();
    received.turn_in = d_config.symbol_time(over.symbols_to_follow);
    if (d_compact_calls)
        received.slot = over.slot;
    return received;
}

void SelectiveConnection::take_power_control(const Over& over, Time now)
{
    if (!d_power_control)
        return;
    if (d_config.role == Role::client) {
        d_ordered_db = over.backoff_db.value_or(0);
        d_obedience.hear(d_last_signal, d_ordered_db, d_turns.unanswered() == 0);
    } else if ((d_client_backoff_db = over.backoff_db)) {
        d_power_order.hear(d_last_signal, *over.backoff_db, now);
    }
}

unsigned SelectiveConnection::backoff_db() const
{
    return std::min(d_obedience.backoff_db(), static_cast<unsigned>(d_config.max_backoff_db));
}

std::optional<uint8_t> SelectiveConnection::backoff_to_tell()
{
    if (d_config.role == Role::digipeater)
        return d_client_backoff_db ? std::optional<uint8_t>(d_power_order.backoff_db())
                                   : std::nullopt;
    d_obedience.begin_turn();
    const bool can_obey = d_power_control && d_config.max_backoff_db >= 1;
    d_client_backoff_db = can_obey ? std::optional(backoff_db()) : std::nullopt;
    return d_client_backoff_db;
}

void SelectiveConnection::take_receipts(const Over& over, Time now)
{
    const auto verdict = [&](const StreamSender::Transmission& sent, bool arrived) {
        // A repeat arrives more easily, where the receiver combines it with what it kept.
        if (!sent.repeated || !arrived || !phy::is_ladder(sent.modcod))
            d_rate_control.observe(sent.modcod, sent.frame_bytes, arrived ? 0 : 1, now);
        d_opening_was_lost |= sent.opened_burst && !arrived;
    };
    bool possible = true;
    for (const Lane lane : lanes)
        possible &= d_senders[lane].acknowledge(over.receipts[lane], d_turns.echoed(), verdict);
    d_impossible_receipts = possible ? 0 : d_impossible_receipts + 1;
    note_acknowledged(now);
}

Connection::Received SelectiveConnection::receive_chunk(const Chunk& chunk, Time now)
{
    d_owes_receipt = true;
    if (chunk.lane == Lane::voice)
        d_voice_rate.add(chunk.data.size(), now);
    Received received{ .packets = d_receivers[chunk.lane].add(chunk) };
    for (const Bytes& packet : received.packets)
        note_received(packet, now);
    return received;
}

Connection::Sent SelectiveConnection::take_turn(const Turn& turn, Time now)
{
    flush_for_farewell(now);
    d_opening_was_lost = false;
    const bool voice = turn.voice_nearby || d_timers.runs(timer::call, now);
    d_conditions = conditions(turn.turnarounds, voice || d_peer_wants_short_bursts);
    if (turn.slot)
        return take_slot(turn, now);

    const size_t room = max_packets_in_burst - Over::max_copies - 2 - turn.frames_before;
    Draft draft{ .max_frames = std::min(
                     { room, max_selective_frames, d_config.burst_frames.value_or(SIZE_MAX) }) };
    const bool with_data = may_send_data();
    const bool owed_receipt = d_owes_receipt;
    Over over = next_over(voice, now);
    if (with_data)
        add_data(draft, now);
    over.backlog = takes_slots(now) ? has_unsent(Lane::ordinary) : wants_turn();
    const bool has_data = !draft.frames.empty();

    std::vector<Outgoing>& frames = draft.frames;
    const Outgoing goodbye = outgoing(FrameType::management, farewell(), control_modcod(1));
    if (d_farewell_sent)
        frames.push_back(goodbye);
    if (!d_farewell_sent || d_config.role == Role::digipeater)
        add_overs(frames, over, has_data || owed_receipt || over.unanswered > 0);
    address(frames);
    return { .frames = std::move(frames), .has_data = has_data };
}

bool SelectiveConnection::may_send_data() const
{
    // After a lost reply, asking what arrived is cheaper than sending into a fade. And until the
    // digipeater has echoed a client's Over, it may not have a connection for the data.
    const bool confirmed = d_config.role == Role::digipeater || d_turns.echoed() != 0;
    const bool awaits_reply = d_senders.ordinary.awaits_reply() || d_senders.voice.awaits_reply();
    return !idle() && confirmed && !(awaits_reply && d_turns.unanswered() > 0);
}

void SelectiveConnection::add_data(Draft& draft, Time now)
{
    d_backlog.begin_turn(now);
    const Plan plan = d_rate_control.plan(d_conditions, now);
    const Duration full_frame = d_config.airtime(plan.frame_bytes, plan.modcod);
    const Duration budget = plan.frames * full_frame - full_frame / 2;
    const auto add_until = [&](Lane lane, const auto& enough) {
        while (draft.frames.size() < draft.max_frames && !enough() &&
               add_chunk(draft, lane, plan)) {
        }
    };

    // Voice leaves a quarter to the others, who get a frame however short the burst is.
    add_until(Lane::voice, [&] { return draft.airtime >= budget * 3 / 4; });
    const size_t voice_frames = draft.frames.size();
    // Every other burst may end with a packet that asks for an answer, which then comes at once.
    draft.may_be_cut_short = !d_last_burst_was_cut_short;
    add_until(Lane::ordinary, [&] { return draft.frames.size() > voice_frames; });
    // A probe comes second, since what is urgent is in the first frame.
    if (draft.frames.size() < draft.max_frames && d_backlog.bytes() >= plan.frame_bytes &&
        !draft.cut_short)
        if (const auto probe = d_rate_control.probe(plan, d_conditions, now))
            add_chunk(draft, Lane::ordinary, *probe);
    add_until(Lane::ordinary, [&] { return draft.cut_short || draft.airtime >= budget; });
    d_last_burst_was_cut_short = draft.cut_short;
    draft.may_be_cut_short = false;
    add_until(Lane::voice, [&] { return draft.airtime >= budget; });
    d_backlog.end_turn(now);
}

bool SelectiveConnection::add_chunk(Draft& draft, Lane lane, const Plan& plan)
{
    const size_t longest = d_rate_control.longest_frame_bytes(plan.modcod, d_conditions);
    auto payload =
        d_senders[lane].cut(plan.frame_bytes - framing_bytes(), longest - framing_bytes(), [&] {
            const auto wanted =
                lane == Lane::voice ? Backlog::Class::expedited : Backlog::Class::ordinary;
            auto packet = draft.cut_short ? std::nullopt : d_backlog.pop(wanted);
            draft.cut_short |= draft.may_be_cut_short && packet &&
                               d_backlog.popped_a_lone_packet() &&
                               d_backlog.bytes() >= plan.frame_bytes && asks_for_answer(*packet);
            return packet;
        });
    if (!payload)
        return false;
    const size_t bytes = framing_bytes() + payload->size();
    const phy::Modcod modcod = bytes <= plan.frame_bytes / 4
                                   ? d_rate_control.modcod_for_short(bytes, d_conditions)
                                   : plan.modcod;
    d_senders[lane].sent({ d_turns.ours(), modcod, bytes, draft.frames.empty() });
    draft.frames.push_back(outgoing(FrameType::data, std::move(*payload), modcod));
    draft.airtime += d_config.airtime(bytes, modcod);
    return true;
}

Over SelectiveConnection::next_over(bool voice, Time now)
{
    Over over{ .ladder = d_config.uses_ladder(),
               .short_bursts =
                   d_config.role == Role::digipeater ? voice : d_timers.runs(timer::call, now),
               .backlog = wants_turn(),
               .esn0_db = d_level.db(),
               .deaf_time = d_config.deafness(),
               .receipts = { d_receivers.ordinary.receipt(), d_receivers.voice.receipt() },
               .backoff_db = backoff_to_tell(),
               .compact_calls =
                   d_config.role == Role::client && d_compact_calls && d_turns.echoed() == 0 };
    d_turns.begin_turn(over);
    d_owes_receipt = false;
    return over;
}

void SelectiveConnection::add_overs(std::vector<Outgoing>& frames,
                                    Over over,
                                    bool with_copies) const
{
    const size_t payload_bytes = serialise(over).size();
    std::vector modcods(with_copies ? d_turns.copies_the_peer_wants() : 1,
                        control_modcod(payload_bytes));
    // When turns go missing the signal may have dropped, so one copy takes the lowest rung. Where
    // several are wanted, that takes more than the one miss that chance brings.
    const unsigned missed = std::max(over.unanswered, d_peer_unanswered);
    if (on_ladder() && missed >= (modcods.size() > 1 ? 2 : 1) &&
        modcods.front() != sturdiest_modcod) {
        modcods.resize(std::min<size_t>(modcods.size() + 1, Over::max_copies), modcods.front());
        modcods.back() = sturdiest_modcod;
    }

    const auto symbols = [&](phy::Modcod modcod) {
        return phy::packet_symbols(framing_bytes() + payload_bytes, modcod);
    };
    over.copies = static_cast<unsigned>(modcods.size());
    for (const phy::Modcod modcod : modcods)
        over.symbols_to_follow += symbols(modcod);
    for (const phy::Modcod modcod : modcods) {
        over.symbols_to_follow -= symbols(modcod);
        frames.push_back(outgoing(FrameType::data, serialise(over), modcod));
    }
}

Frame SelectiveConnection::reminder(Time now)
{
    d_obedience.go_to_full_power();
    Frame frame = outgoing(FrameType::data, serialise(next_over(false, now)), {}).frame;
    seal(frame);
    return frame;
}

std::optional<Outgoing> SelectiveConnection::offer_of_turn()
{
    if (wants_turn() || closing() || d_owes_receipt || d_peer_has_backlog ||
        d_turns.unanswered() > 0)
        return std::nullopt;
    return greeting(); // with a TX request
}

std::optional<Outgoing> SelectiveConnection::greeting()
{
    std::vector frames{ outgoing(FrameType::empty, {}, control_modcod(0)) };
    address(frames);
    return frames.front();
}

std::optional<Outgoing> SelectiveConnection::parting_word()
{
    Outgoing word = outgoing(FrameType::management, farewell(), control_modcod(1));
    if (d_config.role == Role::digipeater)
        word.frame = management_frame(Management::connection_reset, d_config.call, d_peer);
    seal(word.frame);
    return word;
}

Duration SelectiveConnection::cost_of_poll() const
{
    return d_config.keyed_time(framing_bytes(), control_modcod(0));
}

void SelectiveConnection::flush_for_farewell(Time now)
{
    if (closing() && flush_is_over(now)) {
        d_backlog.drop_all(Counter::dropped_disconnected);
        for (const Lane lane : lanes)
            d_senders[lane].abandon();
    }
    // A Disconnect carries no receipt, so it waits until the last one has been echoed.
    const bool settled = d_config.role == Role::digipeater || flush_is_over(now) ||
                         (!d_owes_receipt && d_turns.unanswered() == 0);
    d_farewell_sent |= closing() && idle() && settled;
}

Outgoing SelectiveConnection::outgoing(FrameType type, Bytes payload, phy::Modcod modcod) const
{
    Frame frame{ .type = type, .src = d_config.call, .dst = d_peer, .payload = std::move(payload) };
    frame.set_connection_id(d_id);
    return { std::move(frame), modcod };
}

size_t SelectiveConnection::framing_bytes() const
{
    return frame_overhead(d_config.call, d_peer) + (sealed() ? longest_seal_bytes : 0);
}

phy::Modcod SelectiveConnection::control_modcod(size_t payload_bytes) const
{
    return d_rate_control.modcod_for_control(framing_bytes() + payload_bytes, on_ladder());
}

RateControl::Conditions SelectiveConnection::conditions(Duration turnarounds, bool voice) const
{
    const Duration over =
        d_config.airtime(framing_bytes() + usual_over_bytes, control_modcod(usual_over_bytes));
    const Duration overhead = turnarounds + 2 * (d_config.ramps() + over);
    // Slow radios need longer bursts to be efficient.
    const Duration suitable = std::max(usual_turn, 8 * overhead);
    return { .overhead = overhead,
             .max_burst = burst_limit(std::min(suitable, 20 * d_config.longest_frame(true)), voice),
             .can_segment = true,
             .selective = true,
             .ladder = on_ladder() };
}

std::optional<std::string> SelectiveConnection::fault() const
{
    if (d_config.role == Role::client && d_foreign_turns >= max_foreign_turns)
        return "begun anew by the digipeater";
    if (d_turns.impersonated())
        return "another station answers with the same callsign";
    if (d_turns.out_of_step())
        return "answers come too late: the computer at one end may be overloaded";
    if (d_impossible_receipts >= max_impossible_receipts)
        return "sequence numbers out of step";
    return std::nullopt;
}

bool SelectiveConnection::sender_is_empty() const
{
    return d_senders.ordinary.empty() && d_senders.voice.empty();
}

size_t SelectiveConnection::packets_under_way() const
{
    return d_senders.ordinary.packets() + d_senders.voice.packets();
}

} // namespace gr::hamnet70::link
