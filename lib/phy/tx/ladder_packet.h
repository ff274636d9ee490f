// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/fec/ldpc/ldpc_code.h"
#include "phy/tx/burst.h"

namespace gr::hamnet70::phy {

/// The coded bits that a packet of the ladder carries.
inline size_t sent_bits(const Header& header)
{
    return header.data_symbols() * bits_per_symbol(header.modcod->mapping);
}

LdpcCode ladder_code(const Header& header);

/// Codes a whitened frame that fits the MODCOD. Zeros fill the last coded byte.
CodedPacket encode_ladder_packet(ByteView whitened, Modcod modcod);

/// In the order of the code word.
Samples ladder_data_symbols(const CodedPacket& packet);

/// The whole packet, from the preamble to the last pilot.
Samples ladder_symbols(const CodedPacket& packet);

} // namespace gr::hamnet70::phy
