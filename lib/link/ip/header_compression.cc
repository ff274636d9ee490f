// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/ip/header_compression.h"

#include <algorithm>

namespace gr::hamnet70::link {
namespace {

using Words = std::vector<uint16_t>;

// The first byte of an item, where an IP packet has its version in the top four bits.
constexpr uint8_t whole_mark = 0x10;      ///< the flow is in the low bits
constexpr uint8_t compressed_mark = 0x80; ///< three bits for the flow, four for the surprises
constexpr size_t max_surprises = 15;

constexpr size_t udp_bytes = 8;
constexpr size_t rtp_bytes = 12;
/// So often a listener can see whose call it is.
constexpr unsigned whole_packet_interval = 100;

Bytes packet_of(const Words& words, uint16_t udp_checksum, ByteView payload)
{
    Bytes packet;
    for (const uint16_t word : words)
        append_be(packet, word, 2);
    const size_t ip_bytes = packet.size() - udp_bytes - rtp_bytes;
    append(packet, payload);
    store_u16(packet, ip_bytes + 4, packet.size() - ip_bytes);
    store_u16(packet, ip_bytes + 6, udp_checksum);
    if (ip_bytes == 20) {
        store_u16(packet, 2, packet.size());
        update_ipv4_checksum(packet, ip_bytes);
    } else {
        store_u16(packet, 4, packet.size() - ip_bytes);
    }
    return packet;
}

uint16_t udp_checksum_of(ByteView packet, const Words& words)
{
    return ByteReader(packet.subspan(2 * words.size() - rtp_bytes - 2)).u16();
}

/// Nothing unless it is a UDP packet that packet_of() would give back.
std::optional<Words> words_of(ByteView packet)
{
    const auto header = parse_ip_header(packet);
    const bool ipv4 = header && header->family() == IpFamily::v4;
    if (!header || header->protocol != ip_protocol::udp || header->fragment ||
        header->size != (ipv4 ? 20 : 40) || packet.size() < header->size + udp_bytes + rtp_bytes)
        return std::nullopt;
    Words words((header->size + udp_bytes + rtp_bytes) / 2);
    ByteReader reader(packet);
    std::ranges::generate(words, [&] { return reader.u16(); });
    words[ipv4 ? 1 : 2] = words[header->size / 2 + 2] = words[header->size / 2 + 3] = 0;
    if (ipv4)
        words[5] = 0;
    if (!std::ranges::equal(packet_of(words, udp_checksum_of(packet, words), reader.rest()),
                            packet))
        return std::nullopt;
    return words;
}

} // namespace

void HeaderContext::begin(Words first)
{
    words = std::move(first);
    steps.assign(words.size(), 0);
}

void HeaderContext::advance(const Words& next)
{
    for (size_t i = 0; i < words.size(); i++)
        steps[i] = static_cast<uint16_t>(next[i] - words[i]);
    words = next;
}

Bytes HeaderCompressor::compress(ByteView packet)
{
    const auto words = words_of(packet);
    if (!words)
        return { packet.begin(), packet.end() };
    const uint64_t hash = flow_hash(*parse_ip_header(packet), packet);
    auto flow = std::ranges::find(d_flows, hash, &Flow::hash);
    if (flow == d_flows.end()) {
        flow = std::ranges::min_element(d_flows, {}, &Flow::last_used);
        *flow = { hash };
    }
    flow->last_used = ++d_packets;
    const auto number = static_cast<size_t>(flow - d_flows.begin());
    HeaderContext& context = flow->context;

    Bytes item{ 0 };
    append_be(item, udp_checksum_of(packet, *words), 2);
    const bool is_known = flow->until_whole > 0 && context.words.size() == words->size();
    size_t surprises = 0;
    for (size_t i = 0; is_known && i < words->size(); i++) {
        if ((*words)[i] != context.expected(i)) {
            append_be(item, i << 16 | (*words)[i], 3);
            surprises++;
        }
    }
    if (is_known && surprises <= max_surprises) {
        flow->until_whole--;
        context.advance(*words);
        item[0] = static_cast<uint8_t>(compressed_mark | number << 4 | surprises);
        append(item, packet.subspan(2 * words->size()));
    } else {
        flow->until_whole = whole_packet_interval - 1;
        context.begin(*words);
        item = { static_cast<uint8_t>(whole_mark | number) };
        append(item, packet);
    }
    return item;
}

std::optional<Bytes> HeaderDecompressor::decompress(ByteView item)
{
    if (const auto packet = whole_packet_in(item)) {
        if (packet->size() < item.size())
            d_contexts[item[0] % HeaderContext::count].begin(words_of(*packet).value_or(Words()));
        return Bytes(packet->begin(), packet->end());
    }
    ByteReader reader(item);
    const uint8_t first = reader.u8();
    const uint16_t udp_checksum = reader.u16();
    HeaderContext& context = d_contexts[(first >> 4) % HeaderContext::count];
    Words words(context.words.size());
    for (size_t i = 0; i < words.size(); i++)
        words[i] = context.expected(i);
    for (size_t left = first & max_surprises; left > 0; left--) {
        const size_t index = reader.u8();
        if (index >= words.size())
            return std::nullopt;
        words[index] = reader.u16();
    }
    if (!reader.ok() || words.empty())
        return std::nullopt;
    context.advance(words);
    return packet_of(words, udp_checksum, reader.rest());
}

std::optional<ByteView> whole_packet_in(ByteView item)
{
    const uint8_t first = ByteReader(item).u8();
    if (first >= compressed_mark)
        return std::nullopt;
    return item.subspan((first & 0xF0) == whole_mark ? 1 : 0);
}

} // namespace gr::hamnet70::link
