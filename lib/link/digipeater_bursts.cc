// SPDX-License-Identifier: GPL-3.0-or-later
// What a Digipeater sends next, and what it makes of the wait that follows.
#include "link/digipeater.h"
#include "link/wire/fields.h"

namespace gr::hamnet70::link {
namespace {

using Kind = Exchange::Kind;

/// Another network, or interference, may delay a burst by this much.
constexpr Duration max_deferral = seconds(1);

} // namespace

Time Digipeater::advance(Time now)
{
    if (!std::exchange(d_started, true))
        d_router.leases().hold_all(end_of_belief(now));
    if (now < deadline())
        return deadline();
    for (const Exchange& exchange : std::exchange(d_exchanges, {}))
        end_exchange(exchange, now);

    d_deferring_since = std::min(d_deferring_since, now);
    const Time clear = std::min(d_medium.others_end(), d_deferring_since + max_deferral);
    const Time start =
        std::max({ clear + d_config.reply_delay, d_client_hears_at - d_config.ptt_lead,
                   d_medium.free_to_send_at(), d_answer_wait_until });
    if (now < start)
        return start;
    d_deferring_since = never;
    return start_exchange(now);
}

Time Digipeater::start_exchange(Time now)
{
    using Next = Scheduler::Next;
    const Address first = std::exchange(d_next_in_line, std::nullopt).value_or(Address());
    Next next{ d_admission.is_pending(first) ? Next::Kind::handshake : Next::Kind::turn, first };
    if (!d_admission.is_pending(first) && find(first) == nullptr)
        next = d_scheduler.next(d_admission.next(), now);

    if (next.kind == Next::Kind::beacon) {
        send_beacon(next.on_ladder, now);
    } else if (next.kind == Next::Kind::handshake) {
        send_parameters(next.client, now);
    } else if (next.kind == Next::Kind::turn) {
        Member& member = d_members.at(next.client);
        if (member.may_share_a_round(now) && !d_scheduler.is_busy(next.client))
            start_round(member, now);
        else
            start_turn(member, open_burst(), now);
    } else if (std::vector<Outgoing> frames = open_burst(); frames.empty()) {
        return next.until;
    } else if (Member* member = find(frames.back().frame.dst)) {
        // The last frame has a TX request, which a client takes as its turn.
        start_turn(*member, std::move(frames), now);
    } else {
        transmit(std::move(frames), now);
    }
    return d_exchanges.empty() ? std::max(d_medium.own_end(), now) : deadline();
}

std::vector<Outgoing> Digipeater::open_burst()
{
    std::vector<Outgoing> frames = take_datagrams();
    for (Outgoing& notice : d_admission.take_notices())
        frames.push_back(std::move(notice));
    return frames;
}

void Digipeater::begin(Exchange::Opening opening, std::vector<Outgoing> frames, Time now)
{
    opening.start = now;
    d_radio_orders.listen_to = opening.addressee;
    opening.airtime = transmit(std::move(frames), now);
    d_exchanges.emplace_back(d_config, d_medium, opening);
}

void Digipeater::send_beacon(bool on_ladder, Time now)
{
    const phy::Modcod modcod = on_ladder ? sturdiest_modcod : phy::Modcod::qpsk;
    Frame beacon = management_frame(Management::beacon, d_config.call, Address::broadcast());
    if (on_ladder && d_config.deafness() > Duration())
        beacon.payload.push_back(encode_deaf_time(d_config.deafness()));
    std::vector<Outgoing> frames = open_burst();
    const auto [length, slots] = d_scheduler.open_window(on_ladder, now);
    if (slots.count > 1)
        frames.push_back({ { .type = FrameType::connectionless,
                             .src = d_config.call,
                             .dst = d_config.call,
                             .payload = serialise(slots) },
                           modcod });
    frames.push_back({ beacon, modcod });
    d_counters.add(on_ladder ? Counter::ladder_beacons_sent : Counter::beacons_sent);
    d_admission.note_beacon(now);
    begin({ .kind = Kind::window,
            .addressee = Address::broadcast(),
            .allowance = length + (slots.count - 1) * d_config.slot_time(modcod) +
                         d_config.ramps() + d_config.airtime(longest_request_bytes, modcod),
            .has_slots = slots.count > 1 },
          std::move(frames), now);
}

void Digipeater::send_parameters(Address client, Time now)
{
    std::vector<Outgoing> frames = open_burst();
    const Admission::Call call = d_admission.call(client);
    frames.push_back(call.parameters);
    begin({ .kind = Kind::handshake,
            .addressee = client,
            .allowance = call.reply_wait + d_config.ramps() + d_config.longest_frame() },
          std::move(frames), now);
}

void Digipeater::start_round(Member& first, Time now)
{
    std::vector<Member*> members;
    for (const Address caller : d_callers)
        if (Member& member = d_members.at(caller);
            &member != &first && member.may_share_a_round(now))
            members.push_back(&member);
    std::ranges::stable_sort(
        members, {}, [](const Member* member) { return member->connection().last_proof(); });
    members.resize(std::min(members.size(), Round::max_members - 1));
    members.push_back(&first);

    const Round round = make_round(d_config, members, now);
    std::vector<Outgoing> frames = open_burst();
    frames.insert(frames.end(), round.frames.begin(), round.frames.end());
    d_radio_orders.listen_to = members.size() == 1 ? first.call() : Address::broadcast();
    transmit(std::move(frames), now);
    for (const Exchange::Opening& opening : round.openings)
        d_exchanges.emplace_back(d_config, d_medium, opening);
}

void Digipeater::start_turn(Member& member, std::vector<Outgoing> frames, Time now)
{
    Connection& connection = member.connection();
    // Only carrier sense tells silence from the start of a long frame, and a busy channel has no
    // time to wait for it.
    const auto offer =
        d_medium.senses_carrier() && !d_scheduler.anyone_busy() && member.may_be_offered_turn(now)
            ? connection.offer_of_turn()
            : std::nullopt;
    if (offer) {
        frames.push_back(*offer);
        return begin({ .kind = Kind::offer,
                       .addressee = member.call(),
                       .allowance = member.reply_wait() + connection.cost_of_poll() },
                     std::move(frames), now);
    }

    const Duration turnarounds =
        member.turnaround().mean().value_or(Duration()) + d_medium.latency() +
        std::max(d_config.reply_delay + d_config.ptt_lead, member.deaf_time());
    auto sent =
        connection.take_turn({ turnarounds, d_scheduler.has_voice(now), frames.size() }, now);
    std::move(sent.frames.begin(), sent.frames.end(), std::back_inserter(frames));
    begin({ .kind = Kind::turn,
            .addressee = member.call(),
            .allowance = member.reply_wait() + member.first_frame_time(now),
            .sent_data = sent.has_data },
          std::move(frames), now);
    for (Bytes& error : sent.icmp_errors)
        deliver(d_forwarder.back_to_sender(std::move(error)), now);
}

Exchange* Digipeater::exchange_with(Address addressee)
{
    const auto found = std::ranges::find(d_exchanges, addressee, &Exchange::addressee);
    return found == d_exchanges.end() ? nullptr : &*found;
}

Time Digipeater::deadline() const
{
    Time last;
    for (const Exchange& exchange : d_exchanges)
        last = std::max(last, exchange.deadline());
    return last;
}

void Digipeater::end_exchange(const Exchange& exchange, Time now)
{
    const TurnReport turn = exchange.report(now);
    const Address client = exchange.addressee();
    if (exchange.kind() == Kind::window) {
        d_counters.add(Counter::collisions, exchange.answers().collisions);
        return d_scheduler.close_window(exchange.answers(), exchange.keyed_time(), now);
    }
    if (turn.handshake)
        d_scheduler.end_handshake(turn, exchange.keyed_time(), now);
    Member* member = find(client);
    if (member == nullptr || (turn.handshake && d_admission.is_pending(client)))
        return d_admission.unanswered(client, now);

    member->connection().counters().add(Counter::reply_timeouts, turn.timed_out ? 1 : 0);
    if (exchange.kind() != Kind::slot &&
        (turn.data_frames_heard == 1 || turn.data_frames_heard == 2))
        d_answer_wait_until = member->connection().wants_turn() ? now : now + answer_wait;
    member->end_turn(turn, now);
    d_scheduler.end_turn(client, turn, member->next_turn(turn, now), now);
    note_presence(client, !member->silent());
    if (const auto request = member->take_successor())
        admit(*request, now);
    else if (member->doubted())
        d_next_in_line = client;
    else if (member->timed_out(now))
        remove(*member, "timed out", end_of_belief(now));
}

} // namespace gr::hamnet70::link
