// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/common/pdu.h"

#include "common/text.h"
#include "phy/format/crc.h"

#include <cmath>
#include <limits>
#include <mutex>
#include <set>

namespace gr::hamnet70 {
namespace {

template <typename Item>
bool holds(const pmt::pmt_t& vector)
{
    if constexpr (std::is_same_v<Item, uint8_t>)
        return pmt::is_u8vector(vector);
    else if constexpr (std::is_same_v<Item, float>)
        return pmt::is_f32vector(vector);
    else
        return pmt::is_c32vector(vector);
}

pmt::pmt_t symbol_or_bytes(std::string_view text)
{
    constexpr size_t max_symbols = 65536;
    constexpr size_t max_bytes = 16 << 20;
    static std::mutex mutex;
    static std::set<std::string, std::less<>> symbols;
    static size_t bytes = 0;
    const std::lock_guard lock(mutex);
    if (!symbols.contains(text)) {
        if (symbols.size() == max_symbols || bytes > max_bytes)
            return pmt::init_u8vector(text.size(), Bytes(text.begin(), text.end()));
        bytes += symbols.emplace(text).first->size();
    }
    return pmt::intern(std::string(text));
}

std::string type_of(const pmt::pmt_t& message)
{
    const auto items_of = [](const pmt::pmt_t& vector) -> std::string {
        if (holds<uint8_t>(vector))
            return "bytes";
        if (holds<float>(vector))
            return "floats";
        return holds<phy::Sample>(vector) ? "complex samples" : "other numbers";
    };
    if (!message || pmt::is_null(message))
        return "an empty message";
    if (text_as_pdu(message))
        return "text";
    if (pmt::is_uniform_vector(message))
        return "a bare vector of " + items_of(message);
    if (Metadata::parse(message))
        return "a dictionary";
    if (!pmt::is_pair(message))
        return pmt::is_number(message) ? "a number" : "a message that is no PDU";
    if (!pmt::cdr(message) || !pmt::is_uniform_vector(pmt::cdr(message)))
        return "a pair that is no PDU";
    return Metadata::parse(pmt::car(message)) ? "a PDU of " + items_of(pmt::cdr(message))
                                              : "a PDU whose first half is no dictionary";
}

} // namespace

std::optional<Metadata> Metadata::parse(const pmt::pmt_t& dict)
{
    // A dictionary is a list of pairs. pmt::is_dict() looks only at the first link.
    pmt::pmt_t rest = dict;
    while (rest && pmt::is_pair(rest) && pmt::is_pair(pmt::car(rest)))
        rest = pmt::cdr(rest);
    if (!rest || !pmt::is_null(rest))
        return std::nullopt;
    Metadata meta;
    for (rest = pmt::reverse(dict); !pmt::is_null(rest); rest = pmt::cdr(rest))
        meta.d_dict = pmt::dcons(pmt::car(rest), meta.d_dict);
    return meta;
}

pmt::pmt_t Metadata::get(const char* key) const
{
    return pmt::dict_ref(d_dict, pmt::intern(key), pmt::PMT_NIL);
}

bool Metadata::has(const char* key) const { return pmt::dict_has_key(d_dict, pmt::intern(key)); }

std::optional<bool> Metadata::flag(const char* key) const
{
    const pmt::pmt_t value = get(key);
    return pmt::is_bool(value) ? std::optional(pmt::to_bool(value)) : std::nullopt;
}

std::optional<int64_t> Metadata::integer(const char* key) const
{
    const pmt::pmt_t value = get(key);
    if (pmt::is_integer(value))
        return pmt::to_long(value);
    if (pmt::is_uint64(value) && pmt::to_uint64(value) <= std::numeric_limits<int64_t>::max())
        return static_cast<int64_t>(pmt::to_uint64(value));
    return std::nullopt;
}

std::optional<double> Metadata::number(const char* key) const
{
    const pmt::pmt_t value = get(key);
    if (pmt::is_real(value) && std::isfinite(pmt::to_double(value)))
        return pmt::to_double(value);
    return integer(key);
}

std::optional<std::string> Metadata::text(const char* key) const
{
    const pmt::pmt_t value = get(key);
    if (pmt::is_u8vector(value)) {
        const Bytes bytes = pmt::u8vector_elements(value);
        return std::string(bytes.begin(), bytes.end());
    }
    return pmt::is_symbol(value) ? std::optional(pmt::symbol_to_string(value)) : std::nullopt;
}

Metadata& Metadata::set(const char* key, const pmt::pmt_t& value)
{
    d_dict = pmt::dict_add(d_dict, pmt::intern(key), value);
    return *this;
}

Metadata& Metadata::set_flag(const char* key, bool value)
{
    return set(key, pmt::from_bool(value));
}

Metadata& Metadata::set_integer(const char* key, int64_t value)
{
    return set(key, make_integer(value));
}

Metadata& Metadata::set_number(const char* key, double value)
{
    return set(key, pmt::from_double(value));
}

Metadata& Metadata::set_text(const char* key, std::string_view value)
{
    return set(key, symbol_or_bytes(value));
}

template <typename Item>
std::optional<PduOf<Item>> parse_pdu(const pmt::pmt_t& message)
{
    if (!message || !pmt::is_pair(message))
        return std::nullopt;
    const pmt::pmt_t vector = pmt::cdr(message);
    const auto meta = Metadata::parse(pmt::car(message));
    if (!meta || !vector || !holds<Item>(vector))
        return std::nullopt;
    size_t bytes = 0;
    const auto* items = static_cast<const Item*>(pmt::uniform_vector_elements(vector, bytes));
    return PduOf<Item>{ *meta, { items, bytes / sizeof(Item) } };
}

template std::optional<PduOf<uint8_t>> parse_pdu(const pmt::pmt_t&);
template std::optional<PduOf<float>> parse_pdu(const pmt::pmt_t&);
template std::optional<PduOf<phy::Sample>> parse_pdu(const pmt::pmt_t&);

pmt::pmt_t make_pdu(const Metadata& meta, ByteView data)
{
    return pmt::cons(meta.dict(), pmt::init_u8vector(data.size(), data.data()));
}

pmt::pmt_t make_pdu(const Metadata& meta, std::span<const float> data)
{
    return pmt::cons(meta.dict(), pmt::init_f32vector(data.size(), data.data()));
}

pmt::pmt_t make_pdu(const Metadata& meta, phy::SampleView data)
{
    return pmt::cons(meta.dict(), pmt::init_c32vector(data.size(), data.data()));
}

pmt::pmt_t text_as_pdu(const pmt::pmt_t& message)
{
    const bool is_pair = message && pmt::is_pair(message);
    const pmt::pmt_t symbol = is_pair ? pmt::cdr(message) : message;
    if (!symbol || !pmt::is_symbol(symbol))
        return nullptr;
    const std::string text = pmt::symbol_to_string(symbol);
    const auto meta = is_pair ? Metadata::parse(pmt::car(message)) : std::nullopt;
    return make_pdu(meta.value_or(Metadata()), Bytes(text.begin(), text.end()));
}

pmt::pmt_t make_integer(int64_t value)
{
    const bool fits = value <= std::numeric_limits<long>::max();
    return fits ? pmt::from_long(static_cast<long>(value)) : pmt::from_uint64(value);
}

pmt::pmt_t make_text(std::string_view text) { return symbol_or_bytes(printable(text)); }

pmt::pmt_t make_text(ByteView text) { return make_text(std::string(text.begin(), text.end())); }

std::string wrong_type(const pmt::pmt_t& message, std::string_view wanted)
{
    return type_of(message) + ", where " + std::string(wanted) + " is wanted";
}

std::string no_link_frame(const pmt::pmt_t& message)
{
    const auto pdu = parse_pdu(message);
    if (!pdu)
        return wrong_type(message, "a PDU of bytes from the Receiver's port out");
    return phy::has_good_crc(pdu->data)
               ? "a frame that is no Hamnet70 link frame"
               : "a frame without its CRC. Turn off Strip CRC in the Receiver";
}

Metadata to_metadata(const phy::SignalReport& signal)
{
    return Metadata()
        .set_number("time_s", signal.time_s)
        .set_number("duration_s", signal.duration_s)
        .set_text("modcod", signal.modcod->name)
        .set_number("esn0_db", signal.esn0_db)
        .set_number("cfo_hz", signal.cfo_hz)
        .set_number("level_dbfs", signal.level_dbfs);
}

phy::SignalReport to_signal_report(const Metadata& meta, const phy::SignalReport& defaults)
{
    return {
        .modcod = phy::parse_modcod(meta.text("modcod").value_or("")).value_or(defaults.modcod),
        .time_s = meta.number("time_s").value_or(defaults.time_s),
        .duration_s = meta.number("duration_s").value_or(defaults.duration_s),
        .esn0_db = meta.number("esn0_db").value_or(defaults.esn0_db),
        .cfo_hz = meta.number("cfo_hz").value_or(defaults.cfo_hz),
        .level_dbfs = meta.number("level_dbfs").value_or(defaults.level_dbfs),
    };
}

pmt::pmt_t make_frame_pdu(const phy::Packet& packet, bool end_of_burst)
{
    return make_pdu(
        Metadata().set_text("modcod", packet.modcod->name).set_flag("end_of_burst", end_of_burst),
        packet.frame);
}

} // namespace gr::hamnet70
