// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/drivers/hackrf_burst.h"

#include <algorithm>
#include <array>
#include <volk/volk.h>

namespace gr::hamnet70::io {
namespace {

// libhackrf pads each transfer to whole USB packets, which would tear a burst.
constexpr size_t usb_packet_bytes = 512;
// The size of the radio's own buffer, which it fills before it starts to transmit.
constexpr size_t min_transfer_bytes = 32768;

size_t divide_up(size_t amount, size_t unit) { return (amount + unit - 1) / unit; }

} // namespace

// libhackrf goes on to receive with the transfer lengths that it last transmitted with. A tiny
// last transfer would leave the receiver without buffers, so all of a burst's are equally long.
HackrfBurst::HackrfBurst(DeviceBurst& burst)
    : d_burst(burst),
      d_transfers_left(divide_up(2 * burst.size(), max_transfer_bytes)),
      d_transfer_bytes(std::max(
          min_transfer_bytes,
          usb_packet_bytes * divide_up(2 * burst.size(), d_transfers_left * usb_packet_bytes)))
{
}

size_t HackrfBurst::next_transfer(std::span<uint8_t> buffer)
{
    if (d_transfers_left == 0 || buffer.size() < d_transfer_bytes)
        return 0;
    d_transfers_left = d_burst.cut_short() ? 0 : d_transfers_left - 1;
    std::array<phy::Sample, usb_packet_bytes / 2> packet;
    for (size_t at = 0; at < d_transfer_bytes; at += usb_packet_bytes) {
        d_burst.read(packet);
        volk_32f_s32f_convert_8i(reinterpret_cast<int8_t*>(&buffer[at]),
                                 phy::floats_of(packet.data()), INT8_MAX, usb_packet_bytes);
    }
    return d_transfer_bytes;
}

} // namespace gr::hamnet70::io
