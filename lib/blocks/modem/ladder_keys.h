// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/common/pdu.h"
#include "phy/format/ladder_head.h"
#include "phy/tx/ladder_packet.h"

// The ladder's header as PDU keys, since the length of a code word does not tell the frame's.

namespace gr::hamnet70 {

inline Metadata with_ladder_keys(Metadata meta, const phy::Header& header)
{
    return meta.set_text("modcod", header.modcod->name)
        .set_integer("frame_bytes", static_cast<int64_t>(header.frame_bytes))
        .set_integer("tag", header.tag);
}

/// Nothing unless the keys describe a packet that can be sent. Without `tag` it is zero.
inline std::optional<phy::Header> parse_ladder_keys(const Metadata& meta)
{
    const auto modcod = phy::parse_modcod(meta.text("modcod").value_or(""));
    const int64_t bytes = meta.integer("frame_bytes").value_or(0);
    const int64_t tag = meta.integer("tag").value_or(0);
    if (!modcod || !phy::is_ladder(*modcod) || bytes < 0 || tag < 0 || tag >= 1 << phy::tag_bits)
        return std::nullopt;
    const phy::Header header{ *modcod, static_cast<size_t>(bytes), static_cast<uint16_t>(tag) };
    return phy::fits(header) ? std::optional(header) : std::nullopt;
}

inline size_t packed_code_bytes(const phy::Header& header)
{
    return (phy::sent_bits(header) + 7) / 8;
}

} // namespace gr::hamnet70
