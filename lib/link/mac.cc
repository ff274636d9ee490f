// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/mac.h"

#include "link/wire/stream.h"

#include <fmt/core.h>

namespace gr::hamnet70::link {
namespace {

constexpr size_t max_waiting_datagrams = 64;
constexpr size_t datagrams_per_burst = 8;

bool is_sound(const Frame& frame)
{
    if (!frame.src.is_callsign() && !(frame.src.is_temporary() && is_stream_frame(frame)))
        return false;
    switch (frame.type) {
    case FrameType::management:
        return frame.management().has_value();
    case FrameType::connectionless:
        return !frame.payload.empty();
    case FrameType::data:
    case FrameType::empty:
        return true;
    }
    return false;
}

} // namespace

Mac::Mac(Config config) : d_config(std::move(config)) { d_config.validate(); }

void Mac::reconfigure(const Config& config, Time now)
{
    Config next = d_config.reloaded_from(config);
    next.validate();
    d_config = std::move(next);
    on_reconfigured(now);
}

void Mac::radio_reported(const RadioReport& report)
{
    d_config.deaf_time = report.deaf_time;
    d_config.assumed_deaf_time = report.assumed_deaf_time;
    d_config.radio_latency = report.radio_latency;
    d_config.ptt_lead = report.ptt_lead;
    d_config.ptt_tail = report.ptt_tail;
    d_config.max_backoff_db = d_config.controls_radio ? report.max_backoff_db : 0;
    d_noise_dbfs = report.noise_dbfs;
}

void Mac::frame_received(ByteView bytes, Signal signal, Time now)
{
    if (signal.level_dbfs && d_noise_dbfs)
        signal.above_noise_db = *signal.level_dbfs - *d_noise_dbfs;
    auto frame = parse_link_frame(bytes);
    if (!frame || !is_sound(*frame)) {
        d_counters.add(Counter::dropped_bad_frame);
        return;
    }
    expand_addresses(*frame);
    if (frame->src == d_config.call) {
        d_counters.add(Counter::dropped_own_frame);
        d_medium.busy_until(now);
        if (!d_twins.is_echo(bytes, frame->type != FrameType::data, now) &&
            !is_identification(*frame))
            note_twin(now);
        return;
    }
    d_medium.busy_until(now + rest_of_burst(*frame, signal));
    if (frame->src.is_temporary())
        return d_counters.add(Counter::dropped_bad_frame, frame->dst == d_config.call ? 1 : 0);
    if (frame->type == FrameType::connectionless)
        receive_datagram(*frame, signal);
    on_frame(*frame, signal, now);
}

Duration Mac::rest_of_burst(const Frame& frame, const Signal& signal) const
{
    if (frame.ends_burst())
        return {};
    if (const auto over = over_in(frame))
        return d_config.symbol_time(over->symbols_to_follow);
    return d_config.longest_frame(phy::is_ladder(signal.modcod)) + jitter;
}

void Mac::receive_datagram(const Frame& frame, const Signal& signal)
{
    const bool for_us =
        frame.dst == d_config.call || frame.dst.is_broadcast() || frame.dst.is_multicast();
    if (!for_us || is_identification(frame) ||
        (d_config.extensions && frame.payload[0] == connectionless_protocol::link_extension))
        return;
    d_counters.add(Counter::datagrams_received);
    d_output.datagrams.push_back({ frame.src, frame.dst, frame.payload[0],
                                   Bytes(frame.payload.begin() + 1, frame.payload.end()), signal });
}

void Mac::packet_started(Duration remaining, Time now)
{
    d_medium.note_carrier();
    const Duration longest = d_config.airtime(sturdiest_modcod->max_frame_bytes, sturdiest_modcod);
    d_medium.busy_until(now + std::min(remaining, longest) + jitter);
    on_carrier(false, now);
}

void Mac::packet_lost(Time now)
{
    d_medium.busy_until(now + jitter);
    on_carrier(true, now);
}

void Mac::send_packet(Bytes packet, Time now)
{
    if (const auto header = parse_ip_header(packet))
        on_packet(std::move(packet), *header, now);
    else
        d_counters.add(Counter::dropped_bad_packet);
}

void Mac::send_datagram(Datagram datagram)
{
    datagram.payload.insert(datagram.payload.begin(), datagram.protocol);
    const size_t size = frame_overhead(d_config.call, datagram.dst) + datagram.payload.size();
    if (size > datagram.signal.modcod->max_frame_bytes || datagram.dst == Address() ||
        (phy::is_ladder(datagram.signal.modcod) && !d_config.extensions) ||
        d_datagrams.size() >= max_waiting_datagrams) {
        d_counters.add(Counter::dropped_datagram);
        return;
    }
    d_datagrams.push_back({ { .type = FrameType::connectionless,
                              .src = d_config.call,
                              .dst = datagram.dst,
                              .payload = std::move(datagram.payload) },
                            datagram.signal.modcod });
}

void Mac::identify()
{
    d_datagrams.push_front({ identification_frame(d_config.call.to_string()) });
    d_identification.identified();
}

std::vector<Outgoing> Mac::take_datagrams()
{
    std::vector<Outgoing> frames;
    for (; has_datagrams() && frames.size() < datagrams_per_burst; d_datagrams.pop_front())
        frames.push_back(std::move(d_datagrams.front()));
    d_counters.add(Counter::datagrams_sent, frames.size());
    return frames;
}

Duration Mac::transmit(std::vector<Outgoing> frames, Time now)
{
    Frame& last = frames.back().frame;
    last.tx_request = d_config.role == Role::digipeater || !last.ends_burst();

    if (!is_identification(frames.front().frame))
        d_identification.transmitted(now);

    Burst burst;
    Duration airtime = d_config.ptt_lead + d_config.ramps();
    for (const Outgoing& outgoing : frames) {
        burst.push_back({ serialise(outgoing.frame), outgoing.modcod });
        airtime += d_config.airtime(burst.back().frame.size(), outgoing.modcod);
    }
    for (const phy::Packet& packet : burst)
        d_twins.sent(packet.frame, now + airtime + d_medium.latency() + d_config.radio_latency,
                     now);
    d_output.bursts.push_back(std::move(burst));
    d_medium.burst_queued(airtime, now);
    return airtime;
}

Output Mac::take_output()
{
    d_warnings.move_to(d_output.warnings);
    return std::exchange(d_output, {});
}

void Mac::note_twin(Time now)
{
    d_counters.add(Counter::twin_signs);
    if (d_twins.note_sign(now))
        d_warnings.add(twin_problem(), now);
}

std::string Mac::twin_problem() const
{
    return fmt::format("another station uses the callsign {0}; give each its own, such as {0}-2",
                       d_config.call.to_string());
}

Status Mac::own_status(std::string_view state, Time now) const
{
    Status status{ .role = d_config.role,
                   .call = d_config.call,
                   .state = state,
                   .addresses = interface().addresses,
                   .counters = d_counters.by_name() };
    if (d_twins.seen_within(TwinWatch::memory, now))
        status.problems.push_back(twin_problem());
    return status;
}

} // namespace gr::hamnet70::link
