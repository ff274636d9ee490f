// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/arq/connection.h"

#include "link/ip/path_mtu.h"

#include <algorithm>
#include <cmath>

namespace gr::hamnet70::link {
namespace {

/// Eleven full frames: 98% efficient with a quick radio, and a ping beside them takes under 1 s.
constexpr Duration usual_burst = seconds(0.46);
/// One full frame beside a few voice packets.
constexpr Duration voice_burst = seconds(0.06);
constexpr Duration voice_hang_time = seconds(2);
constexpr Duration flush_time = seconds(1.5);

constexpr Duration report_interval = seconds(2);
constexpr double report_step_db = 0.5;
/// Above this, everything arrives and a change is no news.
constexpr double ample_esn0_db = 17;
/// A client that knows the extensions sends a report in every turn until it has had one.
constexpr unsigned frames_to_await_report = 8;

constexpr unsigned max_impossible_acks = 6; // bursts in a row
constexpr double rate_memory_s = 3;

bool changed_notably(std::optional<double> old_db, std::optional<double> new_db)
{
    if (!old_db || !new_db)
        return old_db != new_db;
    return std::abs(std::min(*old_db, ample_esn0_db) - std::min(*new_db, ample_esn0_db)) >=
           report_step_db;
}

} // namespace

void Connection::RateMeter::update(uint64_t total_bytes, Time now)
{
    if (total_bytes == d_total_bytes)
        return;
    d_bit_rate =
        bit_rate(now) + 8 * static_cast<double>(total_bytes - d_total_bytes) / rate_memory_s;
    d_total_bytes = total_bytes;
    d_updated = now;
}

double Connection::RateMeter::bit_rate(Time now) const
{
    return d_bit_rate * std::exp(-to_seconds(now - d_updated) / rate_memory_s);
}

Connection::Connection(
    const Config& config, Address peer, bool extensions_offered, Counters& totals, Time now)
    : d_config(config),
      d_peer(peer),
      d_counters(&totals),
      d_sender(config, peer, d_counters),
      d_reassembler(d_counters),
      d_extensions_offered(extensions_offered && config.extensions),
      d_extended(d_extensions_offered && config.role == Role::client),
      d_opened(now),
      d_last_heard(now),
      d_last_data(now),
      d_last_conditions(conditions({}, false))
{
}

void Connection::enqueue(Bytes packet, const IpHeader& header, Time now)
{
    if (closing()) {
        d_counters.add(Counter::packets_queued);
        d_counters.add(Counter::dropped_disconnected);
        return;
    }
    note_packet(header, now);
    d_sender.enqueue(std::move(packet), header, now);
}

void Connection::hear(const Frame& frame, const Signal& signal, Time now)
{
    d_last_heard = now;
    if (frame.type == FrameType::data && frame.dst == d_config.call)
        d_rx_modcod = signal.modcod;
    if (frame.type == FrameType::connectionless &&
        frame.payload[0] != connectionless_protocol::link_extension)
        d_last_data = now; // a sender of datagrams wants prompt polls too
    if (!signal.esn0_db)
        return;
    // A long frame gives the better estimate.
    const double weight = std::clamp(static_cast<double>(frame.payload.size()) / 1000, 0.2, 0.5);
    d_esn0_db = std::lerp(d_esn0_db.value_or(*signal.esn0_db), *signal.esn0_db, weight);
    d_sender.rate_control().measured(*d_esn0_db);
}

Connection::Received Connection::receive(const Frame& frame, Time now)
{
    d_counters.add(Counter::frames_received);
    if (frame.type == FrameType::connectionless) {
        receive_report(frame);
        return {};
    }
    d_frames_heard = std::min(d_frames_heard + 1, frames_to_await_report);
    // A repeated Connection Parameters is no news about our frames.
    if (frame.management() != Management::connection_parameters) {
        if (d_sender.acknowledge(frame.rx_sequence, now))
            d_impossible_acks = 0;
        else if (frame.ends_burst())
            d_impossible_acks++;
        d_tx_rate.update(d_counters[Counter::bytes_acknowledged], now);
    }
    if (frame.type == FrameType::empty)
        return {};
    if (frame.tx_sequence != d_expected) {
        d_counters.add(Counter::frames_out_of_order);
        return {};
    }
    d_expected = (d_expected + 1) % sequence_modulus;
    return { .accepted = true,
             .packet = frame.type == FrameType::data ? receive_data(frame, now) : std::nullopt };
}

void Connection::receive_report(const Frame& frame)
{
    const auto report = parse_report(frame.payload);
    if (!report || !d_extensions_offered)
        return;
    d_extended = true;
    d_their_report = report;
    d_report_wanted |= report->wants_report;
    if (report->esn0_db)
        d_sender.rate_control().reported(*report->esn0_db);
}

std::optional<Bytes> Connection::receive_data(const Frame& frame, Time now)
{
    auto packet = d_reassembler.add(frame.payload, d_extensions_offered);
    if (!packet)
        return std::nullopt;
    if (!d_extended && clamp_mss(*packet, d_sender.safe_mtu()))
        d_counters.add(Counter::mss_clamped);
    note_packet(*parse_ip_header(*packet), now);
    d_counters.add(Counter::packets_received);
    d_counters.add(Counter::bytes_received, packet->size());
    d_rx_rate.update(d_counters[Counter::bytes_received], now);
    return packet;
}

void Connection::note_packet(const IpHeader& header, Time now)
{
    d_last_data = now;
    if (header.expedited())
        d_voice_until = now + voice_hang_time;
}

Sender::Result Connection::take_turn(const Turn& turn, Time now)
{
    say_farewell_when_flushed(now);
    const bool voice = turn.voice_nearby || now < d_voice_until;
    const auto report = due_report(voice, now);
    const size_t room = turn.max_frames - (report ? 1 : 0);
    d_last_conditions =
        conditions(turn.turnarounds, voice || (d_their_report && d_their_report->short_bursts));
    auto result = d_sender.take_turn({ d_last_conditions, peer_kind(), room }, now);

    // Losing the frame that ends the turn costs a timeout, so on a weak link a sturdy one does it.
    auto& frames = result.frames;
    if (frames.empty() || (result.losses_likely && d_extended && frames.size() < room))
        frames.push_back({ empty_frame() });
    for (Outgoing& outgoing : frames)
        outgoing.frame.rx_sequence = d_expected;
    if (report)
        frames.insert(frames.begin(),
                      { { .type = FrameType::connectionless, .payload = serialise(*report) } });
    for (Outgoing& outgoing : frames) {
        outgoing.frame.src = d_config.call;
        outgoing.frame.dst = d_peer;
    }
    d_counters.add(Counter::frames_sent, frames.size());
    return result;
}

Frame Connection::empty_frame() const
{
    return {
        .type = FrameType::empty, .rx_sequence = d_expected, .src = d_config.call, .dst = d_peer
    };
}

std::optional<Report> Connection::due_report(bool voice, Time now)
{
    const Report report{ .wants_report = !d_their_report,
                         .short_bursts = voice && d_config.role == Role::digipeater,
                         .esn0_db = d_esn0_db };
    const bool in_use = !d_sender.idle() || now - d_last_data < report_interval;
    const bool news = report.short_bursts != d_our_report.short_bursts ||
                      changed_notably(d_our_report.esn0_db, report.esn0_db) ||
                      now - d_our_report_sent >= report_interval;
    if (!d_extended || d_farewell_sent ||
        !(report.wants_report || d_report_wanted || (in_use && news)))
        return std::nullopt;
    d_our_report = report;
    d_our_report_sent = now;
    d_report_wanted = false;
    return report;
}

void Connection::close(Time now) { d_flush_until = std::min(d_flush_until, now + flush_time); }

void Connection::say_farewell_when_flushed(Time now)
{
    if (!closing() || d_farewell_sent)
        return;
    // The next sequence number is certain only once the peer has replied to all that we sent.
    if (now >= d_flush_until && !d_sender.awaits_reply())
        d_sender.abandon();
    if (!d_sender.idle())
        return;
    const auto type =
        d_config.role == Role::client ? Management::disconnect : Management::disconnect_request;
    d_sender.send_management({ static_cast<uint8_t>(type) });
    d_farewell_sent = true;
}

bool Connection::out_of_step() const { return d_impossible_acks >= max_impossible_acks; }

Sender::Peer Connection::peer_kind() const
{
    if (d_extended)
        return Sender::Peer::extended;
    const bool report_may_come = d_extensions_offered && d_frames_heard < frames_to_await_report;
    return report_may_come ? Sender::Peer::undecided : Sender::Peer::plain;
}

RateControl::Conditions Connection::conditions(Duration turnarounds, bool voice) const
{
    const Duration empty =
        d_config.airtime(frame_overhead(d_config.call, d_peer), phy::Modcod::qpsk);
    const Duration overhead = turnarounds + 2 * (d_config.ramps() + empty);
    // Slow radios need longer bursts to be efficient.
    const Duration efficient = std::max(usual_burst, 8 * overhead);
    const Duration unlimited = max_burst_frames * d_config.longest_frame();
    const Duration longest =
        d_config.max_burst.value_or(d_config.burst_frames ? unlimited : efficient);
    return { overhead, voice ? std::min(voice_burst, longest) : longest, d_extended };
}

PeerStatus Connection::status(Time now) const
{
    const auto plan = d_sender.rate_control().best_plan(d_last_conditions);
    return { .call = d_peer,
             .state = closing() ? "closing" : "connected",
             .extensions = d_extended,
             .connected_s = to_seconds(now - d_opened),
             .last_heard_s = to_seconds(now - d_last_heard),
             .rx_esn0_db = d_esn0_db,
             .tx_esn0_db = d_sender.rate_control().reported_db(),
             .rx_modcod = d_rx_modcod,
             .tx_modcod = plan.modcod,
             .burst_frames = plan.frames,
             .frame_bytes = plan.frame_bytes,
             .rx_bit_rate = d_rx_rate.bit_rate(now),
             .tx_bit_rate = d_tx_rate.bit_rate(now),
             .queued_packets = d_sender.packets(),
             .counters = d_counters.by_name() };
}

} // namespace gr::hamnet70::link
