// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/arq/send_window.h"

#include "link/ip/path_mtu.h"
#include "link/wire/extension.h"

#include <algorithm>

namespace gr::hamnet70::link {
namespace {

using Slot = SendWindow::Slot;

bool completes_packet(const Slot& slot) { return slot.packet && slot.end == slot.packet->size(); }

Bytes data_payload(ByteView packet)
{
    Bytes payload(1 + packet.size(),
                  packet[0] >> 4 == 4 ? data_protocol::ipv4 : data_protocol::ipv6);
    std::copy(packet.begin(), packet.end(), payload.begin() + 1);
    return payload;
}

void fill_with_segment(Slot& slot, size_t max_payload)
{
    // Equal pieces: the longest frame is the likeliest to be lost.
    const size_t room = max_payload - segment_header_bytes;
    const size_t rest = slot.packet->size() - slot.begin;
    const size_t pieces = (rest + room - 1) / room;
    const size_t size = (rest + pieces - 1) / pieces;
    slot.end = slot.begin + size;
    slot.payload = serialise(Segment{ .first = slot.begin == 0,
                                      .last = pieces == 1,
                                      .data = ByteView(*slot.packet).subspan(slot.begin, size) });
}

void fill_with_fragment(Slot& slot, size_t max_payload)
{
    const size_t header_size = parse_ip_header(*slot.packet)->size;
    const size_t begin = std::max(slot.begin, header_size);
    slot.end = std::min(slot.packet->size(), begin + (max_payload - 1 - header_size) / 8 * 8);
    slot.payload = data_payload(ipv4_fragment(*slot.packet, header_size, begin, slot.end));
}

} // namespace

void SendWindow::admit(Bytes packet)
{
    d_uncut.push_back({ std::make_shared<const Bytes>(std::move(packet)) });
}

bool SendWindow::uncut_is_fragmented() const
{
    return !uncut_is_whole() && !d_uncut.front().segmented;
}

void SendWindow::cut_frame(Cut cut, size_t max_payload)
{
    Remainder& remainder = d_uncut.front();
    Slot slot{ .packet = remainder.packet,
               .begin = remainder.offset,
               .end = remainder.packet->size() };
    if (cut == Cut::whole)
        slot.payload = data_payload(*slot.packet);
    else if (cut == Cut::segments)
        fill_with_segment(slot, max_payload);
    else
        fill_with_fragment(slot, max_payload);

    if (cut != Cut::whole && slot.begin == 0)
        d_counters.add(cut == Cut::segments ? Counter::packets_segmented
                                            : Counter::packets_fragmented);
    remainder.offset = slot.end;
    remainder.segmented = cut == Cut::segments;
    if (completes_packet(slot))
        d_uncut.pop_front();
    d_slots.push_back(std::move(slot));
}

void SendWindow::drop_uncut(Counter cause)
{
    d_uncut.pop_front();
    d_counters.add(cause);
}

void SendWindow::add_management(Bytes payload)
{
    d_slots.push_back({ .type = FrameType::management, .payload = std::move(payload) });
}

std::optional<size_t> SendWindow::confirmed_by(uint8_t rx_sequence) const
{
    const size_t count = (rx_sequence + sequence_modulus - d_oldest) % sequence_modulus;
    return count <= d_slots.size() ? std::optional(count) : std::nullopt;
}

void SendWindow::acknowledge_oldest()
{
    if (completes_packet(d_slots.front())) {
        d_counters.add(Counter::packets_acknowledged);
        d_counters.add(Counter::bytes_acknowledged, d_slots.front().end);
    }
    d_slots.pop_front();
    d_oldest = sequence(1);
}

void SendWindow::unbuild()
{
    for (; !d_slots.empty() && d_slots.back().packet; d_slots.pop_back()) {
        const Slot& slot = d_slots.back();
        if (completes_packet(slot))
            d_uncut.push_front({ slot.packet });
        d_uncut.front().offset = slot.begin;
        d_uncut.front().segmented = slot.payload[0] == data_protocol::segment;
    }
}

void SendWindow::abandon()
{
    d_counters.add(Counter::dropped_unconfirmed, packets_on_air());
    d_counters.add(Counter::dropped_disconnected, d_uncut.size());
    d_slots.clear();
    d_uncut.clear();
}

size_t SendWindow::packets_on_air() const
{
    return static_cast<size_t>(std::count_if(d_slots.begin(), d_slots.end(), completes_packet));
}

} // namespace gr::hamnet70::link
