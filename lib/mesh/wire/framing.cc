// SPDX-License-Identifier: GPL-3.0-or-later
#include "mesh/wire/framing.h"

#include "common/require.h"
#include "mesh/wire/packet.h"
#include "phy/format/packet_format.h"

namespace gr::hamnet70::mesh {

Bytes to_frame(ByteView packet, link::Address station)
{
    link::Frame frame{ .type = link::FrameType::connectionless,
                       .tx_request = true,
                       .src = station,
                       .dst = link::Address::broadcast(),
                       .payload = Bytes(1 + packet.size(), link::connectionless_protocol::mesh) };
    std::ranges::copy(packet, frame.payload.begin() + 1);
    return link::serialise(frame);
}

std::optional<ByteView> packet_in(const link::Frame& frame)
{
    if (frame.type != link::FrameType::connectionless || frame.payload.empty() ||
        frame.payload.front() != link::connectionless_protocol::mesh)
        return std::nullopt;
    return ByteView(frame.payload).subspan(1);
}

Duration burst_airtime(size_t frame_bytes, double symbol_rate_hz, phy::Modcod modcod)
{
    const size_t symbols = phy::BurstShape{}.symbols() + phy::packet_symbols(frame_bytes, modcod);
    return seconds(static_cast<double>(symbols) / symbol_rate_hz);
}

Timing timing_for(double symbol_rate_hz, double turnaround_s, phy::Modcod modcod)
{
    require_range("symbol_rate", symbol_rate_hz, 100, 10e6);
    require_range("turnaround", turnaround_s, 0, 10);
    // With the longest callsign, so that every node comes to the same T_frame.
    const size_t longest_frame = to_frame(Bytes(max_packet_size), link::Address(1)).size();
    Timing timing{ .airtime = burst_airtime(longest_frame, symbol_rate_hz, modcod),
                   .empty_airtime =
                       burst_airtime(longest_frame - max_packet_size, symbol_rate_hz, modcod),
                   .turnaround = seconds(turnaround_s) };
    const double needs_more_db = phy::threshold_db(modcod, longest_frame) -
                                 phy::threshold_db(phy::Modcod::qpsk, longest_frame);
    timing.snr_low_db += needs_more_db;
    timing.snr_high_db += needs_more_db;
    return timing;
}

Bytes to_ham64(link::Address callsign)
{
    Bytes bytes;
    callsign.append_to(bytes);
    return bytes;
}

std::optional<Bytes> parse_callsign(std::string_view text)
{
    const auto callsign = link::Address::from_callsign(text);
    return callsign ? std::optional(to_ham64(*callsign)) : std::nullopt;
}

std::string callsign_text(ByteView ham64)
{
    return ham64.empty() ? "" : link::Address::from_bytes(ham64).to_string();
}

} // namespace gr::hamnet70::mesh
