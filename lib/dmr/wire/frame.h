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

    bool operator==(const Call&) const = default;
};

/// A DMRD datagram: one 60 ms burst of a call.
class Frame
{
public:
    static constexpr size_t size = 55;
    static constexpr size_t burst_size = 33;

    /// Takes the short form too, which lacks bit error rate and RSSI.
    static std::optional<Frame> parse(ByteView datagram);

    Call call() const;
    RepeaterId repeater_id() const { return field(11, 4); }
    int slot() const { return flags() & 0x80 ? 2 : 1; }
    bool is_voice_header() const { return (flags() & 0x3F) == 0x21; }
    bool is_terminator() const { return (flags() & 0x3F) == 0x22; }
    /// A CSBK, a data header or a data block.
    bool is_data() const { return (flags() & 0x30) == 0x20 && (flags() & 0x0F) > 2; }
    ByteView burst() const { return bytes().subspan(20, burst_size); }
    ByteView bytes() const { return d_bytes; }

    void set_repeater_id(RepeaterId id);

private:
    uint8_t flags() const { return d_bytes[15]; }
    uint32_t field(size_t offset, size_t length) const
    {
        return static_cast<uint32_t>(read_be(bytes().subspan(offset, length)));
    }

    std::array<uint8_t, size> d_bytes{};
};

} // namespace gr::hamnet70::dmr
