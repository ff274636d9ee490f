// SPDX-License-Identifier: GPL-3.0-or-later
#include "sim/link/link_traffic.h"

#include "common/text.h"

namespace gr::hamnet70::sim {
namespace {

using Flag = bool TrafficPattern::*;
constexpr std::array<std::pair<std::string_view, Flag>, 4> pattern_names{
    { { "download", &TrafficPattern::download },
      { "upload", &TrafficPattern::upload },
      { "ping", &TrafficPattern::ping },
      { "voice", &TrafficPattern::voice } }
};

/// Fewer than a queue holds.
constexpr size_t max_waiting_packets = 1800;
constexpr size_t ping_bytes = 84;
constexpr size_t voice_bytes = 80;
constexpr size_t rtp_header_bytes = 12;
constexpr uint32_t rtp_version_and_type = 0x806F;
constexpr uint32_t rtp_ticks_per_packet = 960; // 20 ms of Opus
constexpr Duration host_delay = seconds(0.0002);

} // namespace

std::optional<TrafficPattern> TrafficPattern::parse(std::string_view text)
{
    TrafficPattern pattern;
    const std::string words = to_lower(text) + "+";
    for (size_t at = 0, end = 0; words != "idle+" && at < words.size(); at = end + 1) {
        end = words.find('+', at);
        const auto known =
            std::find_if(pattern_names.begin(), pattern_names.end(), [&](const auto& entry) {
                return entry.first == words.substr(at, end - at);
            });
        if (known == pattern_names.end())
            return std::nullopt;
        pattern.*known->second = true;
    }
    return pattern;
}

std::string TrafficPattern::to_string() const
{
    std::string text;
    for (const auto& [name, flag] : pattern_names)
        if (this->*flag)
            text.append(text.empty() ? "" : "+").append(name);
    return text.empty() ? "idle" : text;
}

LinkTraffic::LinkTraffic(LinkNetwork& network,
                         const std::vector<TrafficPattern>& patterns,
                         size_t packet_bytes)
    : d_network(network), d_packet_bytes(packet_bytes), d_clients(1)
{
    network.on_packet = [this](size_t station, const Bytes& packet) { receive(station, packet); };
    network.on_burst = [this](size_t station, const link::Burst& burst) {
        on_burst(station, burst);
    };
    for (const TrafficPattern& pattern : patterns) {
        d_by_call[network.station(d_clients.size()).config.call] = d_clients.size();
        d_clients.push_back({ pattern });
        start(d_clients.size() - 1);
    }
}

void LinkTraffic::reset()
{
    for (ClientTraffic& client : d_clients)
        client.measured = {};
}

void LinkTraffic::every(Duration interval, Duration first, const std::function<void()>& action)
{
    d_network.after(first, [=, this] {
        action();
        every(interval, interval, action);
    });
}

void LinkTraffic::start(size_t client)
{
    const TrafficPattern& pattern = d_clients[client].pattern;
    // Odd intervals and staggered starts keep the traffic from locking to the beacons.
    const Duration stagger = seconds(0.0371) * (client % 27);
    for (const bool upward : { false, true }) {
        if (upward ? pattern.upload : pattern.download)
            every(seconds(0.97), stagger, [=, this] { top_up(client, upward); });
        if (pattern.voice)
            every(seconds(0.02), stagger,
                  [=, this] { send(client, upward, Kind::voice, d_network.now()); });
    }
    if (pattern.ping)
        every(seconds(1.0173), stagger,
              [=, this] { send(client, true, Kind::ping, d_network.now()); });
}

void LinkTraffic::on_burst(size_t station, const link::Burst& burst)
{
    const bool upward = station != LinkNetwork::digipeater;
    const auto found = d_by_call.find(upward ? d_network.station(station).config.call
                                             : link::parse_frame(burst.back().frame).value().dst);
    if (found == d_by_call.end())
        return;
    const TrafficPattern& pattern = d_clients[found->second].pattern;
    if (upward ? pattern.upload : pattern.download)
        d_network.after(host_delay, [=, this, client = found->second] { top_up(client, upward); });
}

void LinkTraffic::top_up(size_t client, bool upward)
{
    const link::Mac* sender = d_network.mac(upward ? client : LinkNetwork::digipeater);
    if (sender == nullptr)
        return;
    const auto waiting = [&, call = d_network.station(client).config.call] {
        return sender->waiting_bytes(call);
    };
    Bulk& bulk = upward ? d_clients[client].upload : d_clients[client].download;
    const size_t taken = bulk.bytes_after_top_up - std::min(waiting(), bulk.bytes_after_top_up);
    const size_t most =
        std::min(sender->config().queue_bytes * 9 / 10, max_waiting_packets * d_packet_bytes);
    if (taken > 0 || bulk.wanted_bytes == 0)
        bulk.wanted_bytes = std::max({ waiting() == 0 ? 2 * taken : taken * 5 / 4,
                                       bulk.wanted_bytes * 15 / 16, 2 * d_packet_bytes });
    // The queue does not grow while there is no connection.
    for (size_t before = SIZE_MAX;
         waiting() != before && waiting() < std::min(bulk.wanted_bytes, most);) {
        before = waiting();
        send(client, upward, Kind::bulk, d_network.now());
    }
    bulk.bytes_after_top_up = waiting();
}

void LinkTraffic::send(size_t client, bool upward, Kind kind, Time stamp)
{
    if (!d_network.connected(client))
        return;
    const link::Interface interface = d_network.mac(client)->interface();
    link::IpHeader header{ interface.addresses.at(0).address, interface.gateways.at(0) };
    if (!upward)
        std::swap(header.src, header.dst);
    header.protocol = link::ip_protocol::udp;
    header.dscp = kind == Kind::voice ? link::expedited_forwarding : 0;

    // The kind and the client are the ports, so that each kind is a flow.
    const size_t small = kind == Kind::voice ? voice_bytes : ping_bytes;
    const size_t udp_bytes = (kind == Kind::bulk ? d_packet_bytes : small) -
                             (header.family() == link::IpFamily::v4 ? 20 : 40);
    Bytes payload;
    append_be(payload, static_cast<uint64_t>(kind), 2);
    append_be(payload, client, 2);
    append_be(payload, udp_bytes << 16, 4);
    const uint32_t number =
        kind == Kind::voice ? d_clients[client].voice_packets[upward ? 1 : 0]++ : 0;
    if (kind == Kind::voice) {
        append_be(payload, rtp_version_and_type << 16 | (number & 0xFFFF), 4);
        append_be(payload, uint64_t{ number } * rtp_ticks_per_packet, 4);
        append_be(payload, client, 4);
    }
    append_be(payload, static_cast<uint64_t>(stamp.time_since_epoch().count()), 8);
    append(payload, Bytes(udp_bytes - payload.size()));
    Bytes packet = link::make_ip_packet(header, payload);
    if (header.family() == link::IpFamily::v4) {
        link::store_u16(packet, 4, number); // the identification, which Linux counts up
        link::update_ipv4_checksum(packet, 20);
    }
    d_network.send(upward ? client : LinkNetwork::digipeater, std::move(packet));
}

void LinkTraffic::receive(size_t station, const Bytes& packet)
{
    const link::IpHeader header = link::parse_ip_header(packet).value();
    if (header.protocol != link::ip_protocol::udp)
        return;
    ByteReader reader(ByteView(packet).subspan(header.size));
    const auto kind = static_cast<Kind>(reader.u16());
    const size_t client = reader.u16();
    reader.take(kind == Kind::voice ? 4 + rtp_header_bytes : 4);
    const Time stamp{ Duration(reader.be(8)) };
    const double delay_s = to_seconds(d_network.now() - stamp);
    const bool upward = station == LinkNetwork::digipeater;

    Measurement& measured = d_clients.at(client).measured;
    (upward ? measured.upload_bytes : measured.download_bytes) += packet.size();
    if (kind == Kind::bulk) {
        measured.bulk_delays_s.push_back(delay_s);
    } else if (kind == Kind::ping) {
        d_network.after(host_delay, [=, this] { send(client, false, Kind::pong, stamp); });
    } else {
        (kind == Kind::pong ? measured.ping_times_s : measured.voice_delays_s).push_back(delay_s);
    }
}

} // namespace gr::hamnet70::sim
