// SPDX-License-Identifier: GPL-3.0-or-later
#include "frames/frame_reader.h"

#include "link/keys/challenge.h"

#include <utility>

namespace gr::hamnet70::app {
namespace {

/// When there are more, all are forgotten and learnt again.
constexpr size_t max_remembered = 4096;

} // namespace

FrameReading FrameReader::read(ByteView bytes, const phy::SignalReport& signal)
{
    FrameReading heard{ .signal = signal,
                        .kind = FrameKind::other,
                        .bytes = { bytes.begin(), bytes.end() },
                        .size = bytes.size(),
                        .frame = link::parse_link_frame(bytes) };
    if (heard.frame) {
        d_address_book.resolve(*heard.frame);
        heard.kind = kind_of(*heard.frame);
    }
    if (heard.kind == FrameKind::data || heard.kind == FrameKind::turn ||
        heard.kind == FrameKind::poll || heard.kind == FrameKind::connection)
        follow(heard);
    if (heard.kind == FrameKind::mesh)
        heard.is_repeat = repeats_mesh_packet(*heard.frame);
    return heard;
}

/// Every try of a packet has the same MIC. A repeater's first copy is no repeat of its own.
bool FrameReader::repeats_mesh_packet(const link::Frame& frame)
{
    const auto packet = mesh::Packet::parse(ByteView(frame.payload).subspan(1));
    if (!packet || !packet->is_secured())
        return false;
    if (d_mesh_packets.size() >= max_remembered)
        d_mesh_packets.clear();
    return !d_mesh_packets.emplace(frame.src, packet->trailer).second;
}

void FrameReader::follow(FrameReading& heard)
{
    using link::Management;
    const link::Frame& frame = *heard.frame;
    if (d_flows.size() >= max_remembered)
        d_flows.clear();
    Flow& flow = d_flows[{ frame.src, frame.dst }];
    Flow& back = d_flows[{ frame.dst, frame.src }];
    const uint8_t id = frame.connection_id();
    const auto management = frame.management();

    if (management == Management::connection_parameters) {
        flow = back = {};
    } else if (link::is_stream_frame(frame) || link::is_key_answer(frame)) {
        if (flow.connection != id)
            flow = back = { .connection = id };
        heard.connection = id;
        const auto over = link::over_in(frame);
        const auto chunk = link::parse_chunk(over ? over->chunk : frame.payload);
        heard.is_repeat = chunk && flow.repeats(*chunk);
    } else if (frame.type == link::FrameType::data) {
        if (!flow.is_numbered)
            flow = back = { .is_numbered = true };
        heard.is_repeat = flow.repeats(frame);
    } else if (frame.type == link::FrameType::empty) {
        // With Go-Back-N its TX sequence number is 0, which tells even before any data has come.
        if (flow.connection == id || (!flow.is_numbered && frame.tx_sequence != 0))
            heard.connection = id;
    } else if (management == Management::disconnect ||
               management == Management::disconnect_request) {
        heard.connection = flow.connection == id ? flow.connection : std::nullopt;
    }
}

/// A sender fills its stream in order, so this holds even if we missed the first copy.
bool FrameReader::Flow::repeats(const link::Chunk& chunk)
{
    std::optional<int64_t>& furthest = sent_to[chunk.lane];
    const int64_t start = link::unwrap_offset(chunk.offset, furthest.value_or(chunk.offset));
    const bool is_old = start < furthest.value_or(start);
    furthest = std::max(furthest.value_or(start), start + std::ssize(chunk.data));
    return is_old;
}

bool FrameReader::Flow::repeats(const link::Frame& frame)
{
    const size_t hash = std::hash<std::string_view>()(
        { reinterpret_cast<const char*>(frame.payload.data()), frame.payload.size() });
    if (std::exchange(numbered[frame.tx_sequence], hash) == hash)
        return true;
    // The window is one short of the modulus, so the next number is free again.
    numbered[(frame.tx_sequence + 1) % link::sequence_modulus].reset();
    return false;
}

} // namespace gr::hamnet70::app
