// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/recording/sigmf_metadata.h"

#include "common/text.h"
#include "io/file/text_file.h"
#include "io/recording/hints/timestamp.h"

#include <algorithm>
#include <cmath>
#include <fmt/core.h>
#include <nlohmann/json.hpp>

namespace gr::hamnet70::io {
namespace {

using nlohmann::json;

constexpr size_t longest_quote = 120;

[[noreturn]] void refuse(const std::string& cause)
{
    throw std::runtime_error("its SigMF metadata " + cause);
}

/// Enforces the limits before the parser sees the text, since it keeps several copies of all that
/// lies between two quotation marks. Returns about how many values there are.
size_t check_extent(std::string_view text)
{
    size_t values = 0;
    size_t depth = 0;
    size_t last_quote = 0;
    bool quoted = false;
    for (size_t at = 0; at < text.size(); at++) {
        const char c = text[at];
        if (at - last_quote > max_sigmf_value_bytes)
            refuse(fmt::format("has a value longer than the limit of {} MiB",
                               max_sigmf_value_bytes >> 20));
        if (c == '"') {
            quoted = !quoted;
            last_quote = at;
        } else if (quoted) {
            at += c == '\\' ? 1 : 0;
        } else if (c == '[' || c == '{') {
            values++;
            if (++depth > max_sigmf_depth)
                refuse(
                    fmt::format("is nested deeper than the limit of {} levels", max_sigmf_depth));
        } else if (c == ']' || c == '}') {
            depth -= depth > 0 ? 1 : 0;
        } else if (c == ',') {
            values++;
        }
    }
    return values;
}

/// Takes the fields from the parser as they pass: a tree of the file could be ten times its size.
class FieldCollector : public json::json_sax_t
{
public:
    SigmfMetadata metadata;
    std::string datatype;
    bool from_sdrangel = false;
    uint64_t last_annotated = 0; ///< the sample at which the latest annotation starts

    bool null() override { return true; }
    bool binary(binary_t&) override { return true; }
    bool number_integer(int64_t value) override { return number(static_cast<double>(value)); }
    bool number_unsigned(uint64_t value) override { return number(static_cast<double>(value)); }
    bool number_float(double value, const std::string&) override { return number(value); }

    bool boolean(bool value) override
    {
        if (is_global("core:metadata_only"))
            metadata.metadata_only = value;
        return true;
    }

    bool string(std::string& value) override
    {
        constexpr size_t longest_file_name = 256;
        if (is_global("core:datatype"))
            datatype = to_lower(value.substr(0, longest_quote));
        else if (is_global("core:dataset"))
            metadata.dataset = value.substr(0, longest_file_name);
        else if (is_capture("core:datetime"))
            set_datetime(value.substr(0, longest_quote));
        else if (is_global("core:sample_rate") || is_capture("core:frequency") || is_capture_rate())
            number(parse_quantity(value).value_or(0)); // some writers quote their numbers
        return true;
    }

    bool key(std::string& name) override
    {
        d_key = name.substr(0, longest_quote);
        if (d_depth == 1)
            d_section = d_key;
        if (d_depth == 1 && d_section == "global" && std::exchange(d_has_global, true))
            refuse("has two global objects");
        return true;
    }

    bool start_object(size_t) override
    {
        if (d_depth == 2 && d_section == "captures") {
            if (metadata.captures.size() == max_sigmf_captures)
                refuse(fmt::format("has more than the limit of {} captures", max_sigmf_captures));
            metadata.captures.emplace_back();
        }
        return descend();
    }
    bool start_array(size_t) override { return descend(); }
    bool end_object() override { return ascend(); }
    bool end_array() override { return ascend(); }

    bool parse_error(size_t, const std::string&, const json::exception& error) override
    {
        std::string_view what = error.what();
        what = what.substr(what.find(']') + 2, 2 * longest_quote);
        refuse(fmt::format("is not valid JSON ({})", printable(what)));
    }

private:
    bool descend()
    {
        d_depth++;
        d_key.clear();
        return true;
    }

    bool ascend()
    {
        d_depth--;
        d_key.clear();
        return true;
    }

    bool is_global(std::string_view name) const
    {
        return d_depth == 2 && d_key == name && d_section == "global";
    }

    bool is_capture(std::string_view name) const
    {
        return d_depth == 3 && d_key == name && d_section == "captures" &&
               !metadata.captures.empty();
    }

    bool is_annotation(std::string_view name) const
    {
        return d_depth == 3 && d_key == name && d_section == "annotations";
    }

    bool is_capture_rate() const
    {
        return is_capture("sdrangel:sample_rate") || is_capture("core:sample_rate");
    }

    void set_datetime(const std::string& text)
    {
        metadata.captures.back().start_unix_s = parse_iso_time(text);
        if (!metadata.captures.back().start_unix_s && !text.empty())
            metadata.bad_datetime = text;
    }

    uint64_t to_count(double value) const
    {
        // The bound keeps any count of samples within 64 bits when it is turned into bytes.
        if (value < 0 || value >= 0x1p51 || value != std::floor(value))
            refuse(fmt::format("gives {} as {}, which is no possible count", d_key, value));
        return static_cast<uint64_t>(value);
    }

    bool number(double value)
    {
        if (is_global("core:sample_rate"))
            metadata.rate_hz = value;
        else if (is_global("core:num_channels"))
            metadata.channels = std::min<uint64_t>(to_count(value), max_sigmf_channels + 1);
        else if (is_global("core:trailing_bytes"))
            metadata.trailing_bytes = to_count(value);
        else if (is_global("core:offset"))
            metadata.first_index = to_count(value);
        else if (is_capture("core:sample_start"))
            metadata.captures.back().sample_start = to_count(value);
        else if (is_capture("core:header_bytes"))
            metadata.captures.back().header_bytes = to_count(value);
        else if (is_capture("core:frequency"))
            metadata.captures.back().centre_hz = value;
        else if (is_capture_rate() && value > 0)
            metadata.captures.back().rate_hz = value;
        else if (is_capture("core:length") && value > 0 && value < 0x1p51)
            metadata.captures.back().length = static_cast<uint64_t>(value);
        else if (is_annotation("core:sample_start") && value > 0 && value < 0x1p51)
            last_annotated = std::max(last_annotated, static_cast<uint64_t>(value));
        else if (is_global("sdrangel:rx_bits"))
            from_sdrangel = value == 16 || value == 24;
        return true;
    }

    size_t d_depth = 0;
    bool d_has_global = false;
    std::string d_section;
    std::string d_key;
};

/// Two real channels, as a converted stereo WAV file has, are I and Q.
SampleFormat parse_datatype(std::string datatype, size_t& channels)
{
    if (datatype.starts_with('r') && channels == 2) {
        datatype[0] = 'c';
        channels = 1;
    }
    if (datatype.empty())
        refuse("has no core:datatype");
    if (datatype.starts_with('r') && parse_sample_format("c" + datatype.substr(1)))
        throw std::runtime_error(fmt::format(
            "it holds real samples ({}), not I and Q; record the complex baseband", datatype));
    const auto format = parse_sample_format(datatype);
    if (!format || !sigmf_datatype_of(*format))
        refuse(fmt::format("has the unknown core:datatype '{}'", printable(datatype)));
    return *format;
}

void arrange_captures(SigmfMetadata& metadata)
{
    auto& captures = metadata.captures;
    if (captures.empty())
        captures.push_back({ metadata.first_index });
    std::stable_sort(captures.begin(), captures.end(),
                     [](const auto& a, const auto& b) { return a.sample_start < b.sample_start; });
    // The specification can be read either way on whether captures count from core:offset.
    if (captures.front().sample_start < metadata.first_index)
        metadata.first_index = 0;
    for (auto& capture : captures) {
        capture.sample_start -= metadata.first_index;
        capture.rate_hz = capture.rate_hz ? capture.rate_hz : metadata.rate_hz;
    }
    const SigmfMetadata::Capture first = captures.front();
    if (first.sample_start == 0)
        return;
    SigmfMetadata::Capture lead{ .centre_hz = first.centre_hz, .rate_hz = first.rate_hz };
    if (first.start_unix_s && first.rate_hz > 0)
        lead.start_unix_s =
            *first.start_unix_s - static_cast<double>(first.sample_start) / *first.rate_hz;
    captures.insert(captures.begin(), lead);
}

class SigmfReader : public Container
{
public:
    SigmfReader(SigmfMetadata metadata, ByteStream& dataset)
        : d_metadata(std::move(metadata)), d_dataset(dataset)
    {
        info.kind = "SigMF";
        origin = "the metadata";
        const auto& first = d_metadata.captures.front();
        info.start_unix_s = first.start_unix_s;
        for (const auto& capture : d_metadata.captures)
            info.may_retune |=
                capture.centre_hz != first.centre_hz || capture.rate_hz != first.rate_hz;
        if (!d_metadata.bad_datetime.empty())
            info.notes.push_back(
                fmt::format("core:datetime '{}' is no ISO 8601 time, and is ignored",
                            printable(d_metadata.bad_datetime)));
    }

    ByteStream& samples() override { return d_dataset; }

    std::optional<Segment> next_segment() override
    {
        const auto& captures = d_metadata.captures;
        if (d_next == captures.size())
            return std::nullopt;
        const SigmfMetadata::Capture& capture = captures[d_next++];
        d_dataset.skip(capture.header_bytes);
        Segment segment{ .format = d_metadata.format,
                         .tuning = { capture.rate_hz, capture.centre_hz },
                         .channels = d_metadata.channels,
                         .start_unix_s = capture.start_unix_s };
        const uint64_t stride = segment.format.bytes() * segment.channels;
        const bool is_last = d_next == captures.size();
        if (!is_last)
            segment.bytes = (captures[d_next].sample_start - capture.sample_start) * stride;
        if (const auto size = d_dataset.size()) {
            const uint64_t used = d_dataset.position() + d_metadata.trailing_bytes;
            const uint64_t left = std::max(*size, used) - used;
            info.cut_short |= is_last ? left < capture.length * stride || left % stride != 0
                                      : left < segment.bytes;
            segment.bytes = std::min(segment.bytes, left);
        }
        return segment;
    }

private:
    SigmfMetadata d_metadata;
    ByteStream& d_dataset;
    size_t d_next = 0;
};

} // namespace

std::string read_sigmf_text(ByteStream& file)
{
    auto text = file.read_rest(max_sigmf_bytes);
    if (!text)
        refuse(fmt::format("is larger than the limit of {} MiB", max_sigmf_bytes >> 20));
    // The JSON parser copes with UTF-8's byte-order mark and with CRLF, which saves a copy.
    if (is_wide_text(as_bytes(*text)))
        return normalise_text(*text);
    if (text->ends_with('\x1A'))
        text->pop_back();
    return std::move(*text);
}

SigmfMetadata parse_sigmf(std::string_view text)
{
    FieldCollector fields;
    fields.metadata.value_count = check_extent(text);
    json::sax_parse(text, &fields);
    SigmfMetadata metadata = std::move(fields.metadata);
    metadata.format = parse_datatype(fields.datatype, metadata.channels);
    // A build for 16 bits widens its samples to 24 as well.
    if (fields.from_sdrangel && metadata.format.bits == 32 &&
        metadata.format.kind == SampleFormat::Kind::signed_integer)
        metadata.format.headroom_bits = 8;
    if (metadata.channels < 1 || metadata.channels > max_sigmf_channels)
        refuse(fmt::format("must give core:num_channels as 1 to {}", max_sigmf_channels));
    if (metadata.dataset.find_first_of(std::string_view("/\\\0", 3)) != std::string::npos)
        refuse("names a core:dataset outside its own folder");
    const uint64_t offset = metadata.first_index;
    arrange_captures(metadata);
    // Few recorders state a length, but there must be samples up to where an annotation starts.
    SigmfMetadata::Capture& last = metadata.captures.back();
    if (fields.last_annotated > offset + last.sample_start)
        last.length = std::max(last.length, fields.last_annotated - offset - last.sample_start);
    return metadata;
}

std::unique_ptr<Container> open_sigmf(SigmfMetadata metadata, ByteStream& dataset)
{
    return std::make_unique<SigmfReader>(std::move(metadata), dataset);
}

} // namespace gr::hamnet70::io
