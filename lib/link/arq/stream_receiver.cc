// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/arq/stream_receiver.h"

#include "link/ip/ip_packet.h"
#include "link/wire/fields.h"

#include <utility>

namespace gr::hamnet70::link {
namespace {

constexpr size_t max_early_chunks = 8192;

} // namespace

std::vector<Bytes> StreamReceiver::add(const Chunk& chunk)
{
    std::vector<Bytes> packets;
    const int64_t begin = unwrap_offset(chunk.offset, d_complete_to);
    if (begin > d_complete_to) {
        keep(begin, chunk);
        return packets;
    }
    consume(begin, chunk.continued, chunk.data, packets);
    while (!d_early.empty() && d_early.begin()->first <= d_complete_to) {
        const auto early = d_early.extract(d_early.begin());
        d_early_bytes -= early.mapped().data.size();
        consume(early.key(), early.mapped().continued, early.mapped().data, packets);
    }
    return packets;
}

void StreamReceiver::keep(int64_t begin, const Chunk& chunk)
{
    d_counters.add(Counter::frames_out_of_order);
    // An honest sender stays within these bounds, even if it has cut its pieces anew.
    if (begin - d_complete_to > static_cast<int64_t>(stream_window_bytes) ||
        d_early_bytes > 2 * stream_window_bytes || d_early.size() >= max_early_chunks)
        return d_counters.add(Counter::dropped_bad_segment);
    Early& early = d_early[begin];
    if (chunk.data.size() > early.data.size()) {
        d_early_bytes += chunk.data.size() - early.data.size();
        early = { chunk.continued, Bytes(chunk.data.begin(), chunk.data.end()) };
    }
}

void StreamReceiver::consume(int64_t begin,
                             size_t continued,
                             ByteView data,
                             std::vector<Bytes>& packets)
{
    const auto known = static_cast<size_t>(d_complete_to - begin);
    if (known >= data.size())
        return;
    d_complete_to = begin + std::ssize(data);
    if (continued < known || continued == data.size())
        return extract(data.subspan(known), packets);

    extract(data.subspan(known, continued - known), packets);
    if (!std::exchange(d_partial, {}).empty())
        d_counters.add(Counter::dropped_bad_segment);
    d_astray = false;
    extract(data.subspan(continued), packets);
}

void StreamReceiver::extract(ByteView data, std::vector<Bytes>& packets)
{
    if (d_astray)
        return;
    append(d_partial, data);
    ByteView rest = d_partial;
    while (!rest.empty()) {
        ByteReader reader(rest);
        const size_t size = read_varint(reader);
        if (size > max_packet_bytes + 1) {
            d_counters.add(Counter::dropped_bad_segment);
            d_astray = true;
            return d_partial.clear();
        }
        const ByteView item = reader.take(size);
        if (!reader.ok())
            break;
        if (auto packet = d_decompressor.decompress(item); packet && parse_ip_header(*packet))
            packets.push_back(std::move(*packet));
        else
            d_counters.add(Counter::dropped_bad_packet);
        rest = reader.rest();
    }
    d_partial.erase(d_partial.begin(), d_partial.end() - std::ssize(rest));
}

Receipt StreamReceiver::receipt() const
{
    Receipt receipt{ .complete_to = static_cast<uint32_t>(d_complete_to % offset_modulus) };
    int64_t told_to = d_complete_to;
    for (const auto& [begin, early] : d_early) {
        if (begin > told_to) {
            receipt.cut_short = receipt.runs.size() == Receipt::max_runs;
            if (receipt.cut_short)
                break;
            receipt.runs.push_back({ .missing = static_cast<uint32_t>(begin - told_to) });
            told_to = begin;
        }
        const int64_t end = std::max(told_to, begin + std::ssize(early.data));
        receipt.runs.back().present += static_cast<uint32_t>(end - std::exchange(told_to, end));
    }
    return receipt;
}

} // namespace gr::hamnet70::link
