// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/arq/connection.h"

#include "link/radio/identification.h"
#include "link/wire/stream.h"

#include <utility>

namespace gr::hamnet70::link {
namespace {

/// One full frame beside a few voice packets.
constexpr Duration voice_burst = seconds(0.06);
constexpr double rate_memory_s = 3;

} // namespace

Connection::Connection(const Config& config, Address peer, Counters& totals, Time now)
    : d_config(config),
      d_peer(peer),
      d_counters(&totals),
      d_timers(now),
      d_backlog(config, d_counters),
      d_rate_control(config),
      d_rx_rate(rate_memory_s),
      d_tx_rate(rate_memory_s)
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
        note_packet(d_tx_calls, header, packet.size(), now);
        d_backlog.push(std::move(packet), header);
    }
}

bool Connection::is_authentic(const Frame& frame)
{
    const bool authentic = frame.type == FrameType::connectionless ||
                           (d_sealer ? d_sealer->verify(frame) : frame.seal.empty());
    d_counters.add(Counter::dropped_unauthentic, authentic ? 0 : 1);
    return authentic;
}

void Connection::seal(Frame& frame)
{
    if (d_sealer)
        d_sealer->seal(frame);
}

void Connection::hear(const Frame& frame, const Signal& signal, Time now)
{
    d_timers.mark(Moment::heard, now);
    d_last_signal = signal;
    if (frame.type == FrameType::data && frame.dst == d_config.call && carries_data(frame))
        d_rx_modcod = signal.modcod;
    if (frame.type == FrameType::connectionless &&
        frame.payload[0] != connectionless_protocol::link_extension && !is_identification(frame))
        d_timers.mark(Moment::data, now); // a sender of datagrams wants prompt polls too
    if (!signal.esn0_db)
        return;
    d_level.add(*signal.esn0_db, frame.payload.size());
    d_rate_control.measured(*d_level.db(), d_level.fades());
}

void Connection::note_proof(Time now)
{
    d_timers.mark(Moment::proof, now);
    d_turns_without_proof = 0;
}

void Connection::note_acknowledged(Time now)
{
    const uint64_t total = d_counters[Counter::bytes_acknowledged];
    d_tx_rate.add(total - std::exchange(d_metered_bytes, total), now);
}

void Connection::note_received(ByteView packet, Time now)
{
    note_packet(d_rx_calls, *parse_ip_header(packet), packet.size(), now);
    d_counters.add(Counter::packets_received);
    d_counters.add(Counter::bytes_received, packet.size());
    d_rx_rate.add(packet.size(), now);
}

void Connection::note_packet(CallMeter& meter, const IpHeader& header, size_t bytes, Time now)
{
    d_timers.mark(Moment::data, now);
    if (meter.add(header, bytes, now))
        d_timers.mark(Moment::call, now);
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
        seal(outgoing.frame);
    }
    d_counters.add(Counter::frames_sent, frames.size());
}

void Connection::close(Time now)
{
    if (!closing())
        d_timers.mark(Moment::close, now);
}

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
             .authenticated = sealed(),
             .connected_s = to_seconds(d_timers.since(Moment::opened, now)),
             .last_heard_s = to_seconds(d_timers.since(Moment::heard, now)),
             .rx_esn0_db = d_level.db(),
             .tx_esn0_db = d_rate_control.reported_db(),
             .backoff_db = d_client_backoff_db,
             .rx_modcod = d_rx_modcod,
             .tx_modcod = plan.modcod,
             .burst_frames = plan.frames,
             .frame_bytes = plan.frame_bytes,
             .reply_delay_s = to_seconds(std::max(d_config.reply_delay, peer_deaf_time())),
             .rx_bit_rate = 8 * d_rx_rate.byte_rate(now),
             .tx_bit_rate = 8 * d_tx_rate.byte_rate(now),
             .queued_packets = queued_packets(),
             .counters = d_counters.by_name() };
}

} // namespace gr::hamnet70::link
