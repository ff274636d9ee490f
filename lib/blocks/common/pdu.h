// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "common/bytes.h"
#include "phy/rx/decode/reception.h"

#include <optional>
#include <pmt/pmt.h>
#include <string>

namespace gr::hamnet70 {

/// A PDU's dictionary. A key that is absent or of another type reads as nothing.
class Metadata
{
public:
    Metadata() = default;
    /// Nothing unless the PMT is nil or a well-formed dictionary.
    static std::optional<Metadata> parse(const pmt::pmt_t& dict);

    bool has(const char* key) const;
    std::optional<bool> flag(const char* key) const;
    std::optional<int64_t> integer(const char* key) const;
    std::optional<double> number(const char* key) const; ///< integers too; finite only
    std::optional<std::string> text(const char* key) const;
    pmt::pmt_t get(const char* key) const; ///< nil if absent

    Metadata& set(const char* key, const pmt::pmt_t& value);
    Metadata& set_flag(const char* key, bool value);
    Metadata& set_integer(const char* key, int64_t value);
    Metadata& set_number(const char* key, double value);
    /// As a symbol. PMT never frees those, and callsigns come from the air, so once 65536 texts
    /// or 16 MB of them have been seen any new one is a u8vector, which text() reads too.
    Metadata& set_text(const char* key, std::string_view value);

    const pmt::pmt_t& dict() const { return d_dict; }

private:
    pmt::pmt_t d_dict = pmt::make_dict();
};

/// A checked PDU. The view lives as long as the message does.
template <typename Item>
struct PduOf {
    Metadata meta;
    std::span<const Item> data;
};
using Pdu = PduOf<uint8_t>;

/// Nothing unless the message is a pair of a dictionary and a vector of uint8_t, float or
/// phy::Sample, as asked for.
template <typename Item = uint8_t>
std::optional<PduOf<Item>> parse_pdu(const pmt::pmt_t& message);

pmt::pmt_t make_pdu(const Metadata& meta, ByteView data);
pmt::pmt_t make_pdu(const Metadata& meta, std::span<const float> data);
pmt::pmt_t make_pdu(const Metadata& meta, phy::SampleView data);

/// Text as GNU Radio's own blocks send it: a symbol, alone or behind a key or a dictionary. It is
/// given as a PDU of its bytes, with that dictionary. Null for any other message.
pmt::pmt_t text_as_pdu(const pmt::pmt_t& message);
/// A PMT integer, or a uint64 if it is too large for that, as from 2^31 on a 32-bit computer.
pmt::pmt_t make_integer(int64_t value);
/// Text from the air on one safe line, as a symbol, or as bytes where Metadata::set_text() would.
pmt::pmt_t make_text(std::string_view text);
pmt::pmt_t make_text(ByteView text);

/// For the log: "a PDU of floats, where a PDU of bytes is wanted".
std::string wrong_type(const pmt::pmt_t& message, std::string_view wanted = "a PDU of bytes");

/// The same for a message at `frame_in` that is no link frame.
std::string no_link_frame(const pmt::pmt_t& message);

/// time_s, duration_s, modcod, esn0_db, cfo_hz and level_dbfs.
Metadata to_metadata(const phy::SignalReport& signal);
/// The same keys read back; those that are missing stay as in `defaults`.
phy::SignalReport to_signal_report(const Metadata& meta, const phy::SignalReport& defaults = {});

/// A frame as the transmitter block takes it.
pmt::pmt_t make_frame_pdu(const phy::Packet& packet, bool end_of_burst);

} // namespace gr::hamnet70
