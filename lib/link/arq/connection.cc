// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/arq/connection.h"

#include "link/wire/stream.h"

#include <cmath>

namespace gr::hamnet70::link {
namespace {

/// One full frame beside a few voice packets.
constexpr Duration voice_burst = seconds(0.06);
constexpr Duration voice_hang_time = seconds(2);
constexpr Duration flush_time = seconds(1.5);
constexpr double rate_memory_s = 3;
/// A reading so far from the average is news, and not noise.
constexpr double step_db = 4;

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

Connection::Connection(const Config& config, Address peer, Counters& totals, Time now)
    : d_config(config),
      d_peer(peer),
      d_counters(&totals),
      d_backlog(config, d_counters),
      d_rate_control(config),
      d_opened(now),
      d_last_heard(now),
      d_last_proof(now),
      d_last_data(now)
{
}

void Connection::enqueue(Bytes packet, const IpHeader& header, Time now)
{
    d_counters.add(Counter::packets_queued);
    if (closing()) {
        d_counters.add(Counter::dropped_disconnected);
    } else if (packet.size() > max_packet_bytes) {
        d_counters.add(Counter::dropped_too_big);
    } else {
        note_packet(header, now);
        d_backlog.push(std::move(packet), header, now);
    }
}

void Connection::hear(const Frame& frame, const Signal& signal, Time now)
{
    d_last_heard = now;
    if (frame.type == FrameType::data && frame.dst == d_config.call && !over_in(frame))
        d_rx_modcod = signal.modcod;
    if (frame.type == FrameType::connectionless &&
        frame.payload[0] != connectionless_protocol::link_extension)
        d_last_data = now; // a sender of datagrams wants prompt polls too
    if (!signal.esn0_db)
        return;
    // A long frame gives the better estimate.
    const double usual_weight =
        std::clamp(static_cast<double>(frame.payload.size()) / 1000, 0.1, 0.4);
    const double before_db = d_esn0_db.value_or(*signal.esn0_db);
    const bool step = std::abs(*signal.esn0_db - before_db) >= step_db;
    d_esn0_db = std::lerp(before_db, *signal.esn0_db, step ? 1 : usual_weight);
    d_rate_control.measured(*d_esn0_db);
}

void Connection::note_proof(Time now)
{
    d_last_proof = now;
    d_turns_without_proof = 0;
}

void Connection::note_received(ByteView packet, Time now)
{
    note_packet(*parse_ip_header(packet), now);
    d_counters.add(Counter::packets_received);
    d_counters.add(Counter::bytes_received, packet.size());
    d_rx_rate.update(d_counters[Counter::bytes_received], now);
}

void Connection::note_packet(const IpHeader& header, Time now)
{
    d_last_data = now;
    if (header.expedited())
        d_voice_until = now + voice_hang_time;
}

Duration Connection::burst_limit(Duration suitable, bool voice) const
{
    const Duration unlimited = max_selective_frames * d_config.longest_frame(true);
    const Duration longest =
        d_config.max_burst.value_or(d_config.burst_frames ? unlimited : suitable);
    return voice ? std::min(voice_burst, longest) : longest;
}

void Connection::address(std::vector<Outgoing>& frames)
{
    for (Outgoing& outgoing : frames) {
        outgoing.frame.src = d_config.call;
        outgoing.frame.dst = d_peer;
    }
    d_counters.add(Counter::frames_sent, frames.size());
}

void Connection::close(Time now) { d_flush_until = std::min(d_flush_until, now + flush_time); }

Bytes Connection::farewell() const
{
    const auto type =
        d_config.role == Role::client ? Management::disconnect : Management::disconnect_request;
    return { static_cast<uint8_t>(type) };
}

PeerStatus Connection::status(Time now) const
{
    const auto plan = d_rate_control.best_plan(d_conditions);
    return { .call = d_peer,
             .state = closing() ? "closing" : "connected",
             .extensions = extended(),
             .selective_repeat = d_conditions.selective,
             .ladder = on_ladder(),
             .connected_s = to_seconds(now - d_opened),
             .last_heard_s = to_seconds(now - d_last_heard),
             .rx_esn0_db = d_esn0_db,
             .tx_esn0_db = d_rate_control.reported_db(),
             .rx_modcod = d_rx_modcod,
             .tx_modcod = plan.modcod,
             .burst_frames = plan.frames,
             .frame_bytes = plan.frame_bytes,
             .reply_delay_s = to_seconds(std::max(d_config.reply_delay, d_peer_deaf_time)),
             .rx_bit_rate = d_rx_rate.bit_rate(now),
             .tx_bit_rate = d_tx_rate.bit_rate(now),
             .queued_packets = queued_packets(),
             .counters = d_counters.by_name() };
}

} // namespace gr::hamnet70::link
