// SPDX-License-Identifier: GPL-3.0-or-later
#include "kiss/tnc.h"

#include "mesh/wire/framing.h"

namespace gr::hamnet70::app {

phy::Modcod modcod_for_kiss(size_t data_bytes, phy::Modcod wanted)
{
    const size_t frame_bytes = data_bytes + link::longest_request_bytes;
    return frame_bytes <= wanted->max_frame_bytes ? wanted : phy::first_that_holds(frame_bytes);
}

Tnc::Tnc(const Config& config)
    : d_config(config),
      d_channel(
          mesh::timing_for(config.symbol_rate_hz, to_seconds(config.turnaround), config.modcod)),
      d_random(config.seed)
{
}

void Tnc::send(ByteView data, Time now)
{
    // Stations that answer the same frame must not all start at once.
    if (d_waiting.empty())
        d_next_look = std::max(d_next_look, d_channel.next_look(d_random, now));
    append(d_waiting.emplace_back(1, link::connectionless_protocol::kiss), data);
}

void Tnc::packet_heard(Duration remaining, Time now)
{
    // Another packet may follow in the same burst, and news of it takes a moment.
    constexpr Duration news_delay = seconds(0.01);
    d_channel.set_busy_until(now + remaining + std::max(d_config.reply_delay, news_delay));
}

std::optional<Bytes> Tnc::receive(ByteView bytes) const
{
    const auto frame = link::parse_frame(bytes);
    if (!frame || frame->src == d_config.call || frame->type != link::FrameType::connectionless ||
        frame->payload.size() < 2 || frame->payload[0] != link::connectionless_protocol::kiss)
        return std::nullopt;
    return Bytes(frame->payload.begin() + 1, frame->payload.end());
}

std::vector<phy::Packet> Tnc::poll(Time now)
{
    if (d_waiting.empty() || now < std::max(d_next_look, d_channel.transmitting_until()))
        return {};
    if (d_channel.is_busy(now)) {
        d_next_look = d_channel.next_look(d_random, now);
        return {};
    }
    std::vector<phy::Packet> burst;
    size_t symbols = 0;
    const auto half_a_second = static_cast<size_t>(d_config.symbol_rate_hz / 2);
    for (; !d_waiting.empty() && burst.size() < max_burst_frames && symbols < half_a_second;
         d_waiting.pop_front()) {
        const phy::Modcod modcod = modcod_for_kiss(d_waiting.front().size() - 1, d_config.modcod);
        burst.push_back({ link::serialise({ .type = link::FrameType::connectionless,
                                            .src = d_config.call,
                                            .dst = link::Address::broadcast(),
                                            .payload = std::move(d_waiting.front()) }),
                          modcod });
        symbols += phy::packet_symbols(burst.back().frame.size(), modcod);
    }
    const Time end =
        now + seconds(static_cast<double>(symbols) / d_config.symbol_rate_hz) + d_config.turnaround;
    d_channel.set_transmitting_until(end);
    // Whoever has waited goes first, and we shall have heard that by then.
    d_next_look = d_channel.next_look(d_random, end + d_config.turnaround);
    return burst;
}

} // namespace gr::hamnet70::app
