// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "common/bytes.h"
#include "phy/format/modcod.h"

namespace gr::hamnet70::phy {

inline constexpr double default_symbol_rate_hz = 100e3;
inline constexpr double default_sample_rate_hz = 400e3;
inline constexpr double roll_off = 0.2;
inline constexpr double min_samples_per_symbol = 2;
inline constexpr size_t preamble_symbols = 63;
inline constexpr size_t header_symbols = 12;
inline constexpr size_t max_data_symbols = 4095;
inline constexpr size_t tail_bits = 6;
/// The shortest link header, and the CRC.
inline constexpr size_t min_frame_bytes = 8;

/// A link frame, CRC included, and how to send it.
struct Packet {
    Bytes frame;
    Modcod modcod = Modcod::qpsk;
};

/// Symbols before and after a burst's packets.
struct BurstShape {
    size_t ramp_up = 32;
    size_t idle = 0;
    size_t ramp_down = 16;

    constexpr size_t symbols() const { return ramp_up + idle + ramp_down; }
};

/// Four coded bits for three, with the tail, padded to whole bytes.
constexpr size_t coded_bytes(size_t frame_bytes)
{
    return ((4 * (8 * frame_bytes + tail_bits) + 2) / 3 + 7) / 8;
}

/// What follows the standard header in a packet of the ladder, ahead of the data. The robust form
/// can be found and read at -3 dB, and the lean one wherever a standard packet can.
enum class HeadForm : uint8_t { robust, lean };

constexpr HeadForm head_form(Modcod modcod)
{
    return modcod->mapping == Mapping::qpsk ? HeadForm::robust : HeadForm::lean;
}

constexpr size_t sweep_symbols(HeadForm form) { return form == HeadForm::robust ? 128 : 0; }
constexpr size_t ladder_header_symbols(HeadForm form)
{
    return form == HeadForm::robust ? 126 : 36;
}

constexpr size_t head_symbols(HeadForm form)
{
    return preamble_symbols + header_symbols + sweep_symbols(form) + ladder_header_symbols(form);
}

/// All that precedes the data. A receiver senses the packet once it has these.
constexpr size_t head_symbols(Modcod modcod)
{
    return is_ladder(modcod) ? head_symbols(head_form(modcod)) : preamble_symbols + header_symbols;
}

/// The ladder spends as many coded bits as if a frame were so much longer. A short code word is
/// weaker than a long one, and this makes up for it.
inline constexpr size_t allowance_bits = 32;
/// In the ladder a pilot follows each run of so many data symbols, and the last, shorter one.
inline constexpr size_t pilot_run = 31;

/// Without pilots.
constexpr size_t data_symbols(size_t frame_bytes, Modcod modcod)
{
    const size_t symbol_bits = bits_per_symbol(modcod->mapping);
    if (!is_ladder(modcod))
        return 8 * coded_bytes(frame_bytes) / symbol_bits;
    const size_t divisor = symbol_bits * modcod->code.data_bits;
    return ((8 * frame_bytes + allowance_bits) * modcod->code.coded_bits + divisor - 1) / divisor;
}

/// Preamble, headers, data and pilots.
constexpr size_t packet_symbols(size_t frame_bytes, Modcod modcod)
{
    const size_t data = data_symbols(frame_bytes, modcod);
    const size_t pilots = is_ladder(modcod) ? (data + pilot_run - 1) / pilot_run : 0;
    return head_symbols(modcod) + data + pilots;
}

/// The frame length that codes to exactly this many bytes, if there is one.
constexpr std::optional<size_t> frame_bytes_of_coded(size_t coded)
{
    const size_t frame_bytes = coded > 0 ? (coded - 1) * 3 / 4 : 0;
    return coded_bytes(frame_bytes) == coded ? std::optional(frame_bytes) : std::nullopt;
}

/// Throws std::invalid_argument, naming the parameter, unless the signal fits the sample rate.
void check_rates(double sample_rate_hz, double symbol_rate_hz, double offset_hz);

} // namespace gr::hamnet70::phy
