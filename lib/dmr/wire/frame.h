// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "common/bytes.h"

#include <array>

namespace gr::hamnet70::dmr {

using RepeaterId = uint32_t;
/// A user or a talkgroup, in 24 bits.
using RadioId = uint32_t;
inline constexpr RadioId max_radio_id = 0xFFFFFF;

/// Who calls whom in one transmission.
struct Call {
    uint32_t stream_id = 0;
    RadioId src = 0;
    RadioId dst = 0;
    bool is_private = false;

    bool has_parties_of(const Call& other) const
    {
        return src == other.src && dst == other.dst && is_private == other.is_private;
    }
    bool operator==(const Call&) const = default;
};

/// A DMRD datagram: one 60 ms burst of a call.
class Frame
{
public:
    static constexpr size_t size = 55;
    static constexpr size_t short_size = 53;
    static constexpr size_t burst_size = 33;

    /// Takes the short form too, which lacks bit error rate and RSSI.
    static std::optional<Frame> parse(ByteView datagram);

    Call call() const;
    uint8_t sequence() const { return d_bytes[4]; }
    RepeaterId repeater_id() const { return field(11, 4); }
    int slot() const { return flags() & 0x80 ? 2 : 1; }
    bool is_voice_header() const { return (flags() & 0x3F) == 0x21; }
    bool is_terminator() const { return (flags() & 0x3F) == 0x22; }
    /// A CSBK, a data header or a data block.
    bool is_data() const { return (flags() & 0x30) == 0x20 && (flags() & 0x0F) > 2; }
    bool is_csbk() const { return (flags() & 0x3F) == 0x23; }
    bool is_data_header() const { return (flags() & 0x3F) == 0x26; }
    /// The payload of a message, at rate 1/2, 3/4 or 1.
    bool is_data_block() const
    {
        const int kind = flags() & 0x3F;
        return kind == 0x27 || kind == 0x28 || kind == 0x2A;
    }
    /// 0 to 5 for the bursts A to F of a voice superframe.
    std::optional<int> voice_burst() const
    {
        return (flags() & 0x20) == 0 ? std::optional(flags() & 0x0F) : std::nullopt;
    }
    ByteView burst() const { return bytes().subspan(20, burst_size); }
    ByteView bytes() const { return d_bytes; }

    void set_repeater_id(RepeaterId id) { set_field(11, 4, id); }
    void set_stream_id(uint32_t id) { set_field(16, 4, id); }
    void set_slot(int slot) { d_bytes[15] = (flags() & 0x7F) | (slot == 2 ? 0x80 : 0); }
    /// In the datagram's own fields only; readdress() sees to the burst too.
    void set_parties(RadioId src, RadioId dst);
    std::span<uint8_t> writable_burst() { return std::span(d_bytes).subspan(20, burst_size); }

private:
    uint8_t flags() const { return d_bytes[15]; }
    uint32_t field(size_t offset, size_t length) const
    {
        return static_cast<uint32_t>(read_be(bytes().subspan(offset, length)));
    }
    void set_field(size_t offset, size_t length, uint32_t value);

    std::array<uint8_t, size> d_bytes{};
};

} // namespace gr::hamnet70::dmr
