// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/arq/stream_sender.h"

#include "link/ip/ip_packet.h"
#include "link/wire/fields.h"

namespace gr::hamnet70::link {

std::optional<Bytes>
StreamSender::cut(size_t max_payload, size_t max_first_repeat, const Source& source)
{
    const auto room_in = [](size_t payload) {
        return static_cast<int64_t>(payload - max_chunk_header_bytes);
    };
    const int64_t room = room_in(max_payload);
    const bool repeat = !d_lost.empty();
    d_last_cut = repeat ? *d_lost.begin() : d_cut_to;
    const int64_t end = repeat ? cut_lost(room, room_in(max_first_repeat)) : cut_new(room, source);
    if (end == d_last_cut)
        return std::nullopt;
    d_pieces[d_last_cut] = { end, { .repeated = repeat } };
    d_counters.add(Counter::frames_repeated, repeat ? 1 : 0);
    return payload_of(d_last_cut, end);
}

void StreamSender::sent(const Transmission& transmission)
{
    Transmission& last = d_pieces.at(d_last_cut).last;
    last = { transmission.turn, transmission.modcod, transmission.frame_bytes,
             transmission.opened_burst, last.repeated };
}

int64_t StreamSender::cut_new(int64_t room, const Source& source)
{
    if (d_pieces.size() >= max_pieces)
        return d_cut_to;
    constexpr auto reach = static_cast<int64_t>(stream_window_bytes - 2 * max_packet_bytes);
    // The last twentieth of a frame is not worth cutting a packet for.
    while (d_taken_to - d_cut_to < room - room / 20 && d_taken_to - d_confirmed_to < reach) {
        auto packet = source();
        if (!packet)
            break;
        Packet& taken =
            d_packets.emplace_back(Packet{ .begin = d_taken_to, .size = packet->size() });
        if (d_compressor)
            packet = d_compressor->compress(*packet);
        append_varint(taken.framed, packet->size());
        append(taken.framed, *packet);
        d_taken_to = taken.end();
        d_counters.add(Counter::packets_segmented, d_taken_to > d_cut_to + room ? 1 : 0);
    }
    return d_cut_to = std::min(d_taken_to, d_cut_to + room);
}

int64_t StreamSender::cut_lost(int64_t room, int64_t room_at_first)
{
    const int64_t begin = d_lost.extract(d_lost.begin()).value();
    const Piece piece = d_pieces.at(begin);
    if (!piece.last.repeated && piece.end - begin <= room_at_first)
        return piece.end;
    // Equal parts: the longest frame is the likeliest to be lost.
    const int64_t parts = (piece.end - begin + room - 1) / room;
    const int64_t end = begin + (piece.end - begin + parts - 1) / parts;
    if (end < piece.end) {
        d_pieces[end] = piece;
        d_lost.insert(end);
    }
    return end;
}

Bytes StreamSender::payload_of(int64_t begin, int64_t end) const
{
    auto packet = std::partition_point(d_packets.begin(), d_packets.end(),
                                       [&](const Packet& each) { return each.end() <= begin; });
    const int64_t first_start = packet->begin == begin ? begin : std::min(packet->end(), end);
    Bytes data;
    for (int64_t at = begin; at < end; at = (packet++)->end())
        append(data, ByteView(packet->framed)
                         .subspan(at - packet->begin, std::min(packet->end(), end) - at));
    return serialise(Chunk{ d_lane, static_cast<uint32_t>(begin % offset_modulus),
                            static_cast<size_t>(first_start - begin), data });
}

bool StreamSender::acknowledge(const Receipt& receipt, uint64_t heard_turn, const Verdict& verdict)
{
    std::vector<std::pair<int64_t, int64_t>> present{ { 0, unwrap_offset(receipt.complete_to,
                                                                         d_confirmed_to) } };
    for (const Receipt::Run& run : receipt.runs) {
        const int64_t begin = present.back().second + run.missing;
        present.emplace_back(begin, begin + run.present);
    }
    if (present.back().second > d_cut_to || present.front().second < d_confirmed_to)
        return false;

    const int64_t told_to = receipt.cut_short ? present.back().second : d_cut_to;
    auto range = present.begin();
    for (auto entry = d_pieces.begin(); entry != d_pieces.end() && entry->first < told_to;) {
        const auto& [begin, piece] = *entry;
        while (range != present.end() && range->second < piece.end)
            ++range;
        if (range != present.end() && range->first <= begin) {
            if (d_lost.erase(begin) == 0)
                verdict(piece.last, true);
            entry = d_pieces.erase(entry);
            continue;
        }
        if (piece.last.turn <= heard_turn && d_lost.insert(begin).second)
            verdict(piece.last, false);
        ++entry;
    }
    d_confirmed_to = present.front().second;
    forget_packets_before(
        std::min(d_confirmed_to, d_pieces.empty() ? d_cut_to : d_pieces.begin()->first));
    return true;
}

void StreamSender::forget_packets_before(int64_t offset)
{
    for (; !d_packets.empty() && d_packets.front().end() <= offset; d_packets.pop_front()) {
        d_counters.add(Counter::packets_acknowledged);
        d_counters.add(Counter::bytes_acknowledged, d_packets.front().size);
    }
}

void StreamSender::abandon()
{
    for (const Packet& packet : d_packets)
        d_counters.add(packet.end() <= d_cut_to ? Counter::dropped_unconfirmed
                                                : Counter::dropped_disconnected);
    d_packets.clear();
    d_pieces.clear();
    d_lost.clear();
    d_taken_to = d_cut_to;
}

} // namespace gr::hamnet70::link
