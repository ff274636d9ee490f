// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/radio/device_burst.h"

#include <algorithm>
#include <array>
#include <volk/volk.h>

namespace gr::hamnet70::io {
namespace {

constexpr size_t piece_samples = 256;

// libhackrf pads each transfer to whole USB packets, which would tear a burst.
constexpr size_t usb_packet_bytes = 512;
// The size of the radio's own buffer, which it fills before it starts to transmit.
constexpr size_t min_transfer_bytes = 32768;

size_t divide_up(size_t amount, size_t unit) { return (amount + unit - 1) / unit; }

size_t samples_in(Duration time, const phy::Upconverter& upconverter)
{
    return static_cast<size_t>(std::lround(to_seconds(time) * upconverter.config().output_rate_hz));
}

} // namespace

DeviceBurst::DeviceBurst(phy::SampleView burst, phy::Upconverter& upconverter, Padding padding)
    : d_rest(burst),
      d_upconverter(upconverter),
      d_silence_left(samples_in(padding.before, upconverter))
{
    const double ratio = upconverter.config().output_rate_hz / upconverter.config().input_rate_hz;
    const auto input_samples = static_cast<double>(burst.size() + phy::Upconverter::tail_samples);
    d_size = static_cast<size_t>(std::ceil(input_samples * ratio)) + d_silence_left +
             samples_in(padding.after, upconverter);

    // A burst that was stopped half-way has left samples in the filters.
    phy::Samples leftovers;
    upconverter.process(phy::Samples(phy::Upconverter::tail_samples), leftovers);
}

void DeviceBurst::read(std::span<phy::Sample> out)
{
    static const phy::Samples silence(piece_samples);
    const size_t silent = std::min(d_silence_left, out.size());
    std::fill_n(out.begin(), silent, 0);
    d_silence_left -= silent;
    out = out.subspan(silent);
    while (!out.empty()) {
        if (d_taken == d_ready.size()) {
            d_ready.clear();
            d_taken = 0;
            const phy::SampleView piece = d_rest.first(std::min(piece_samples, d_rest.size()));
            d_upconverter.process(piece.empty() ? silence : piece, d_ready);
            d_rest = d_rest.subspan(piece.size());
        }
        const size_t count = std::min(out.size(), d_ready.size() - d_taken);
        for (phy::Sample& sample : out.first(count)) {
            const phy::Sample value = d_ready[d_taken++];
            const float power = value.real() * value.real() + value.imag() * value.imag();
            sample = power > 1 ? value / std::sqrt(power) : value;
        }
        out = out.subspan(count);
    }
}

// libhackrf goes on to receive with the transfer lengths that it last transmitted with. A tiny
// last transfer would leave the receiver without buffers, so all of a burst's are equally long.
HackrfBurst::HackrfBurst(phy::SampleView burst, phy::Upconverter& upconverter, Padding padding)
    : d_burst(burst, upconverter, padding),
      d_transfers_left(divide_up(2 * d_burst.size(), max_transfer_bytes)),
      d_transfer_bytes(std::max(
          min_transfer_bytes,
          usb_packet_bytes * divide_up(2 * d_burst.size(), d_transfers_left * usb_packet_bytes)))
{
}

size_t HackrfBurst::next_transfer(std::span<uint8_t> buffer)
{
    if (d_transfers_left == 0 || buffer.size() < d_transfer_bytes)
        return 0;
    d_transfers_left--;
    std::array<phy::Sample, usb_packet_bytes / 2> packet;
    for (size_t at = 0; at < d_transfer_bytes; at += usb_packet_bytes) {
        d_burst.read(packet);
        volk_32f_s32f_convert_8i(reinterpret_cast<int8_t*>(&buffer[at]),
                                 reinterpret_cast<const float*>(packet.data()), INT8_MAX,
                                 usb_packet_bytes);
    }
    return d_transfer_bytes;
}

} // namespace gr::hamnet70::io
