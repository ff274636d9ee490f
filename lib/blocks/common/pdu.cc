// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/common/pdu.h"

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

bool may_become_a_symbol(std::string_view text)
{
    constexpr size_t max_symbols = 65536;
    static std::mutex mutex;
    static std::set<std::string, std::less<>> symbols;
    const std::lock_guard lock(mutex);
    return symbols.contains(text) || (symbols.size() < max_symbols && symbols.emplace(text).second);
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
    return set(key, pmt::from_long(value));
}

Metadata& Metadata::set_number(const char* key, double value)
{
    return set(key, pmt::from_double(value));
}

Metadata& Metadata::set_text(const char* key, std::string_view value)
{
    if (may_become_a_symbol(value))
        return set(key, pmt::intern(std::string(value)));
    return set(key, pmt::init_u8vector(value.size(), Bytes(value.begin(), value.end())));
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
