// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/recording/hints/recorder_metadata.h"

#include "common/text.h"
#include "io/recording/hints/timestamp.h"

#include <cctype>
#include <fmt/core.h>

namespace gr::hamnet70::io {
namespace {

/// All that is sought is ASCII, which this gets out of UTF-16 of either order too.
std::string ascii_of(ByteView bytes)
{
    std::string text(as_text(bytes));
    std::erase_if(text, [](char c) { return c == 0 || static_cast<uint8_t>(c) > 0x7F; });
    return text;
}

/// The value in `key=value` up to the line's end, or in `key="value"`.
std::string value_of(std::string_view key, std::string_view text)
{
    for (size_t at = text.find(key); at != std::string_view::npos; at = text.find(key, at + 1)) {
        if (at > 0 && std::isspace(static_cast<uint8_t>(text[at - 1])) == 0)
            continue;
        std::string_view rest = trim(text.substr(at + key.size()));
        if (!rest.starts_with('='))
            continue;
        rest = trim(rest.substr(1));
        if (rest.starts_with('"') || rest.starts_with('\''))
            rest.remove_prefix(1);
        return std::string(rest.substr(0, rest.find_first_of("\"'\r\n")));
    }
    return "";
}

Hints parse_sdr_console(std::string_view xml)
{
    Hints hints{ .tuning = { .centre_hz = parse_quantity(value_of("RadioCenterFreq", xml)) },
                 .start_unix_s = parse_quantity(value_of("UTCSeconds", xml)) };
    for (const char* key : { "CurrentTimeUTC", "UTC" })
        if (!(hints.start_unix_s > 0))
            hints.start_unix_s = parse_time(value_of(key, xml), "%d-%m-%Y %H:%M:%S");
    return hints;
}

} // namespace

Hints parse_auxi(ByteView body)
{
    if (const std::string text = ascii_of(body); text.find("<SDR-XML-Root") != std::string::npos)
        return parse_sdr_console(text);

    // Two Windows SYSTEMTIMEs, for the start and the end, and then the centre.
    constexpr size_t centre_at = 32;
    if (body.size() < centre_at + 4)
        return {};
    const auto word = [&](size_t index) { return read_le(body.subspan(2 * index, 2)); };
    const uint64_t year = word(0);
    if (year != 0 && (year < 1900 || year > 2200))
        return {};
    return { .tuning = { .centre_hz = read_le(body.subspan(centre_at, 4)) },
             .start_unix_s =
                 parse_iso_time(fmt::format("{}-{}-{}T{}:{}:{}.{:03}", year, word(1), word(3),
                                            word(4), word(5), word(6), word(7))),
             .start_may_be_local = true };
}

std::optional<Hints> parse_portapack_text(ByteStream& file)
{
    const std::string text = to_lower(ascii_of(file.peek(max_recorder_metadata_bytes)));
    const Tuning tuning{ parse_quantity(value_of("sample_rate", text)),
                         parse_quantity(value_of("center_frequency", text)) };
    if (tuning == Tuning())
        return std::nullopt;
    return Hints{ .origin = "the .TXT file", .tuning = tuning };
}

} // namespace gr::hamnet70::io
