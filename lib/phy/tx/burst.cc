// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/tx/burst.h"

#include "common/require.h"
#include "phy/fec/convolutional/convolutional_code.h"
#include "phy/format/modulation.h"
#include "phy/format/packet_layout.h"
#include "phy/format/whitening.h"
#include "phy/tx/ladder_packet.h"

#include <fmt/core.h>
#include <numbers>

namespace gr::hamnet70::phy {
namespace {

float alternating(size_t index) { return index % 2 == 0 ? 1 : -1; }

float quarter_turn(size_t index, size_t length)
{
    return std::numbers::pi_v<float> / 2 * static_cast<float>(index) / static_cast<float>(length);
}

} // namespace

Bytes code_frame(Bytes frame)
{
    whiten(frame);
    return convolutional_encode(frame);
}

CodedPacket encode_packet(Packet packet)
{
    const Header header{ packet.modcod, packet.frame.size() };
    if (!is_ladder(packet.modcod))
        return { header, code_frame(std::move(packet.frame)) };
    whiten(packet.frame);
    return encode_ladder_packet(packet.frame, packet.modcod);
}

std::vector<CodedPacket> encode_packets(std::span<const Packet> packets)
{
    std::vector<CodedPacket> coded;
    for (const auto& [frame, modcod] : packets) {
        const Header header{ modcod, frame.size() };
        if (!fits(header))
            throw std::invalid_argument(fmt::format("a {} frame holds {} to {} bytes, not {}",
                                                    modcod->name, shortest_frame_bytes,
                                                    modcod->max_frame_bytes, frame.size()));
        coded.push_back(encode_packet({ frame, modcod }));
    }
    return coded;
}

Samples burst_symbols(std::span<const CodedPacket> packets, const BurstShape& shape)
{
    Samples symbols;
    for (size_t k = 0; k < shape.ramp_up + shape.idle; k++) {
        const float amplitude = k < shape.ramp_up ? std::sin(quarter_turn(k, shape.ramp_up)) : 1;
        symbols.emplace_back(amplitude * alternating(k));
    }
    for (const CodedPacket& packet : packets) {
        const bool ladder = is_ladder(packet.header.modcod);
        const Samples part = ladder ? ladder_symbols(packet) : known_symbols(packet.header);
        symbols.insert(symbols.end(), part.begin(), part.end());
        if (!ladder)
            modulate(packet.coded, packet.header.modcod->mapping, symbols);
    }
    for (size_t k = 0; k < shape.ramp_down; k++)
        symbols.emplace_back(std::cos(quarter_turn(k, shape.ramp_down)) * alternating(k));
    return symbols;
}

void check_shape(const BurstShape& shape)
{
    constexpr double max_symbols = 100'000;
    require_range("ramp_up", static_cast<double>(shape.ramp_up), 0, max_symbols);
    require_range("idle", static_cast<double>(shape.idle), 0, max_symbols);
    require_range("ramp_down", static_cast<double>(shape.ramp_down), 0, max_symbols);
}

} // namespace gr::hamnet70::phy
