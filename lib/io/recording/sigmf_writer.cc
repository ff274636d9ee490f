// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/recording/sigmf_writer.h"

#include "io/file/path.h"
#include "io/recording/sigmf_metadata.h"

#include <filesystem>
#include <fmt/core.h>
#include <nlohmann/json.hpp>

namespace gr::hamnet70::io {
namespace {

using nlohmann::json;

constexpr const char* generator = "gr-hamnet70";
/// The annotations come first, since only the end of a recording tells what trails it. The space
/// before the colon marks a file as ours, and goes when other software saves it.
constexpr std::string_view opening = "{\n  \"annotations\" : [";

std::string to_text(const json& value, int indent = -1)
{
    return value.dump(indent, ' ', false, json::error_handler_t::replace);
}

json describe(const SampleFormat& format, const Tuning& tuning)
{
    json capture{ { "core:sample_start", 0 } };
    if (tuning.centre_hz)
        capture["core:frequency"] = *tuning.centre_hz;
    return { { "global",
               { { "core:datatype", sigmf_datatype_of(format).value_or("ci32_le") },
                 { "core:sample_rate", tuning.rate_hz.value() },
                 { "core:version", "1.2.0" } } },
             { "captures", json::array({ capture }) },
             { "annotations", json::array() } };
}

/// Metadata, to be stored at `path`, that points at the recording's samples where SigMF can.
json describe(const RecordingInfo& info, const Segment& first, const std::string& path)
{
    const bool own = !info.sigmf_text.empty();
    json metadata = own ? json::parse(info.sigmf_text) : describe(first.format, first.tuning);
    json& global = metadata["global"];
    global["core:sample_rate"] = first.tuning.rate_hz.value();
    global.erase("core:dataset");
    global.erase("core:metadata_only");
    if (info.dataset.empty() || info.dataset == "-" || !sigmf_datatype_of(first.format)) {
        global["core:metadata_only"] = true;
        return metadata;
    }
    if (file_name_of(info.dataset) != file_name_of(stem_of(path)) + ".sigmf-data")
        global["core:dataset"] = file_name_of(info.dataset);
    if (!own && info.header_bytes > 0)
        metadata["captures"][0]["core:header_bytes"] = info.header_bytes;
    if (!own && info.trailing_bytes > 0)
        global["core:trailing_bytes"] = info.trailing_bytes;
    return metadata;
}

/// Metadata that is carried over is held as a tree, at up to 200 bytes a value.
uint64_t checked_first_index(const RecordingInfo& info)
{
    constexpr size_t max_values = 250'000;
    constexpr size_t max_bytes = 8 << 20;
    if (info.sigmf_text.empty())
        return 0;
    const SigmfMetadata metadata = parse_sigmf(info.sigmf_text);
    if (metadata.value_count > max_values || info.sigmf_text.size() > max_bytes)
        throw std::runtime_error(
            fmt::format("SigMF metadata past the limit of {} values or {} MiB cannot be annotated",
                        max_values, max_bytes >> 20));
    return metadata.first_index;
}

} // namespace

std::string make_sigmf_text(const SampleFormat& format, const Tuning& tuning)
{
    json metadata = describe(format, tuning);
    metadata["global"]["core:recorder"] = generator;
    return to_text(metadata, 2) + "\n";
}

AnnotationWriter::AnnotationWriter(const std::string& path,
                                   const RecordingInfo& info,
                                   const Segment& first)
    : d_path(path), d_first(first), d_first_index(checked_first_index(info)), d_file(path)
{
    d_file.write(opening);
    if (info.sigmf_text.empty())
        return;
    json metadata = json::parse(info.sigmf_text);
    for (json& item : metadata["annotations"]) {
        // Those of an earlier run of ours are replaced.
        if (item.is_object() && item["core:sample_start"].is_number_unsigned() &&
            item.value("core:generator", json()) != generator)
            d_earlier.emplace_back(item["core:sample_start"].get<uint64_t>(), to_text(item));
    }
    std::stable_sort(d_earlier.begin(), d_earlier.end(),
                     [](const auto& a, const auto& b) { return a.first < b.first; });
}

bool AnnotationWriter::may_write(const std::string& path)
{
    std::error_code ignored;
    if (path == "-" || !std::filesystem::is_regular_file(path, ignored))
        return true;
    InputFile file(path);
    return opening.starts_with(as_text(file.peek(opening.size())));
}

void AnnotationWriter::write_item(const std::string& text)
{
    d_file.write(std::exchange(d_empty, false) ? "\n    " : ",\n    ");
    d_file.write(text);
}

void AnnotationWriter::write_earlier_items(uint64_t sample_start)
{
    for (; !d_earlier.empty() && d_earlier.front().first <= sample_start; d_earlier.pop_front())
        write_item(d_earlier.front().second);
}

void AnnotationWriter::add(const Annotation& annotation)
{
    const uint64_t sample_start = d_first_index + annotation.sample_start;
    write_earlier_items(sample_start);
    write_item(to_text({ { "core:sample_start", sample_start },
                         { "core:sample_count", annotation.sample_count },
                         { "core:freq_lower_edge", std::round(annotation.lower_hz) },
                         { "core:freq_upper_edge", std::round(annotation.upper_hz) },
                         { "core:label", annotation.label },
                         { "core:comment", annotation.comment },
                         { "core:generator", generator } }));
}

void AnnotationWriter::finish(const RecordingInfo& info)
{
    write_earlier_items(std::numeric_limits<uint64_t>::max());
    json metadata = describe(info, d_first, d_path);
    metadata.erase("annotations");
    d_file.write("\n  ]," + to_text(metadata, 2).substr(1) + "\n");
    d_file.flush();
}

void describe_raw_recording(const std::string& path, const Tuning& tuning)
{
    const std::string metadata_path = stem_of(path) + ".sigmf-meta";
    std::error_code ignored;
    // Not /dev/stdout either, even where that leads to a file.
    const bool is_plain =
        std::filesystem::is_regular_file(std::filesystem::symlink_status(path, ignored));
    if (!is_plain || metadata_path == path || !AnnotationWriter::may_write(metadata_path))
        return;
    const RecordingInfo info{ .dataset = path };
    AnnotationWriter(metadata_path, info, { .tuning = tuning }).finish(info);
}

} // namespace gr::hamnet70::io
