// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/recording/recording_container.h"

#include <array>
#include <bit>
#include <fmt/core.h>
#include <pmt/pmt_serial_tags.h>

// A header is a serialised PMT dictionary. pmt::deserialize() allocates and recurses as far as the
// file tells it to, so the few numbers that matter are looked up by their keys instead.

namespace gr::hamnet70::io {
namespace {

constexpr size_t fixed_header_bytes = 149;
constexpr size_t max_header_bytes = 1 << 20;

/// What follows the key.
ByteReader find_value(ByteView header, std::string_view key)
{
    Bytes symbol{ PST_SYMBOL };
    append_be(symbol, key.size(), 2);
    append(symbol, as_bytes(key));
    const size_t at = as_text(header).find(as_text(symbol));
    return ByteReader(at == std::string_view::npos ? ByteView()
                                                   : header.subspan(at + symbol.size()));
}

std::optional<double> read_number(ByteReader& value)
{
    std::optional<double> number;
    switch (const uint8_t tag = value.u8()) {
    case PST_TRUE:
    case PST_FALSE:
        number = tag == PST_TRUE;
        break;
    case PST_INT32:
        number = static_cast<int32_t>(value.u32());
        break;
    case PST_INT64:
    case PST_UINT64:
        number = value.be(8);
        break;
    case PST_DOUBLE:
        number = std::bit_cast<double>(value.be(8));
        break;
    default:
        break;
    }
    return value.ok() ? number : std::nullopt;
}

std::optional<double> find_number(ByteView header, std::string_view key)
{
    ByteReader value = find_value(header, key);
    return read_number(value);
}

uint64_t find_count(ByteView header, std::string_view key)
{
    const double count = find_number(header, key).value_or(-1);
    if (!(count >= 0 && count < 0x1p63))
        throw std::runtime_error(fmt::format("a GNU Radio header has no valid '{}'", key));
    return static_cast<uint64_t>(count);
}

std::optional<double> find_time(ByteView header)
{
    ByteReader value = find_value(header, "rx_time");
    if (value.u8() != PST_TUPLE || value.u32() != 2)
        return std::nullopt;
    const double whole_s = read_number(value).value_or(0);
    return whole_s + read_number(value).value_or(0);
}

SampleFormat find_format(ByteView header)
{
    // By gr_file_types: byte, short, int, long, long long, float, double.
    constexpr std::array names{ "cs8", "cs16", "cs32", "cs32", "", "cf32", "cf64" };
    const uint64_t type = find_count(header, "type");
    const auto format = parse_sample_format(type < names.size() ? names[type] : "");
    if (!format)
        throw std::runtime_error(fmt::format("GNU Radio's item type {} is no sample type", type));
    // GRC stores complex integers as real vectors of two.
    if (find_count(header, "cplx") == 0 && find_count(header, "size") != format->bytes())
        throw std::runtime_error("it holds real samples, not I and Q; record a complex stream");
    return *format;
}

/// The output of the File Meta Sink block: a header for each segment, inline or detached.
class GnuradioMetaReader : public Container
{
public:
    GnuradioMetaReader(ByteStream& data, ByteStream& headers) : d_data(data), d_headers(headers)
    {
        info.kind = "GNU Radio metadata";
    }

    ByteStream& samples() override { return d_data; }

    std::optional<Segment> next_segment() override
    {
        const bool first = d_headers.position() == 0;
        const ByteView header = peek_header();
        if (header.empty()) {
            info.cut_short |= !d_headers.peek(1).empty();
            return unlisted_rest();
        }
        if (first)
            info.start_unix_s = find_time(header);
        const auto centre_hz = find_number(header, "rx_freq");
        d_segment = { find_format(header),
                      { find_number(header, "rx_rate"),
                        centre_hz ? centre_hz : d_segment.tuning.centre_hz },
                      find_count(header, "bytes") };
        d_headers.skip(header.size());
        // A segment's size is filled in when it ends, so after a crash the last one says 0.
        if (d_segment.bytes == 0 && !is_gnuradio_meta(d_headers.peek(fixed_header_bytes)))
            d_segment.bytes = Segment::to_the_end;
        return d_segment;
    }

private:
    /// Empty if the file ends before the header does.
    ByteView peek_header()
    {
        const ByteView fixed = d_headers.peek(fixed_header_bytes);
        if (fixed.size() < fixed_header_bytes)
            return {};
        const uint64_t size = is_gnuradio_meta(fixed) ? find_count(fixed, "strt") : 0;
        if (size < fixed_header_bytes)
            throw std::runtime_error(
                fmt::format("the GNU Radio header at byte {} is damaged", d_headers.position()));
        if (size > max_header_bytes)
            throw std::runtime_error("a GNU Radio header is larger than the limit of 1 MiB");
        const ByteView header = d_headers.peek(size);
        return header.size() == size ? header : ByteView();
    }

    /// A crash can leave a detached header file shorter than its data.
    std::optional<Segment> unlisted_rest()
    {
        if (&d_headers == &d_data || d_segment.bytes == Segment::to_the_end)
            return std::nullopt;
        d_segment.bytes = Segment::to_the_end;
        return d_segment;
    }

    ByteStream& d_data;
    ByteStream& d_headers;
    Segment d_segment;
};

} // namespace

bool is_gnuradio_meta(ByteView start)
{
    const ByteView fixed = start.first(std::min(start.size(), fixed_header_bytes));
    return !fixed.empty() && (fixed[0] == PST_DICT || fixed[0] == PST_PAIR) &&
           find_number(fixed, "strt") && find_number(fixed, "rx_rate");
}

std::unique_ptr<Container> open_gnuradio_meta(ByteStream& data, ByteStream& headers)
{
    return std::make_unique<GnuradioMetaReader>(data, headers);
}

} // namespace gr::hamnet70::io
