// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/recording/recording_files.h"

#include "common/text.h"
#include "io/file/archive.h"
#include "io/recording/hints/recorder_metadata.h"
#include "io/recording/hints/recording_name.h"
#include "io/recording/sigmf_metadata.h"

#include <filesystem>
#include <fmt/core.h>

namespace gr::hamnet70::io {
namespace {

/// Whether the metadata describes this file as a non-conforming dataset.
bool describes(const std::string& metadata_path, const std::string& path)
{
    try {
        InputFile file(metadata_path);
        return parse_sigmf(read_sigmf_text(file)).dataset == file_name_of(path);
    } catch (const std::runtime_error&) {
        return false;
    }
}

/// The file, or what a compressor has made of it.
std::optional<std::string> find_packed_or_not(const std::string& path)
{
    for (const char* extension : { "", ".gz", ".xz", ".zst", ".bz2", ".lz4" })
        if (is_file(path + extension))
            return path + extension;
    return std::nullopt;
}

std::optional<std::string> find_metadata(const std::string& stem)
{
    const auto plain = find_beside(stem, "sigmf-meta");
    return plain ? plain : find_packed_or_not(stem + ".sigmf-meta");
}

std::string read_metadata_text(ByteStream& file)
{
    if (compression_of(file.peek(compression_signature_bytes)).empty())
        return read_sigmf_text(file);
    return read_sigmf_text(*decompress(file));
}

/// The samples that belong to a metadata file.
std::string find_dataset(const std::string& stem, const SigmfMetadata& metadata)
{
    const std::string named =
        metadata.dataset.empty() ? stem + ".sigmf-data" : folder_of(stem) + metadata.dataset;
    if (is_file(named))
        return named;
    if (const auto usual = find_beside(stem, "sigmf-data"))
        return *usual;
    if (const auto packed = find_packed_or_not(named))
        return *packed;
    throw std::runtime_error(metadata.metadata_only
                                 ? "it is metadata only, published without its samples"
                                 : "its samples are missing: there is no file " + printable(named));
}

} // namespace

InputFile& RecordingFiles::add_file(const std::string& path)
{
    d_paths.push_back(path);
    return *d_files.emplace_back(std::make_unique<InputFile>(path, d_options.while_waiting));
}

std::unique_ptr<Container> RecordingFiles::open(const std::string& path)
{
    const std::string format = to_lower(d_options.format);
    if (!format.empty() && !parse_sample_format(format) && format != "wav" && format != "sigmf" &&
        format != "sdriq")
        throw std::invalid_argument(
            fmt::format("{} '{}' is none of cf32, cs16, cs8, cu8, wav, sigmf and sdriq",
                        d_options.names.format, printable(format)));
    auto container = open_container(path);
    container->info.files = d_paths;
    return container;
}

std::unique_ptr<Container> RecordingFiles::open_container(const std::string& path)
{
    const std::string extension = extension_of(path);
    const std::string plain = without_compression(path);
    if (extension_of(plain) == "sigmf-meta")
        return open_sigmf_pair(path, "");
    if (extension_of(plain) == "sigmf-data") {
        const auto metadata = find_metadata(stem_of(plain));
        if (metadata && !parse_sample_format(d_options.format))
            return open_sigmf_pair(*metadata, path);
        if (metadata)
            d_paths.push_back(*metadata);
    }
    std::error_code ignored;
    if (path != "-" && !std::filesystem::exists(path, ignored) && is_file(path + ".sigmf-meta"))
        return open_sigmf_pair(path + ".sigmf-meta", "");

    const bool detached = extension == "hdr" && is_file(stem_of(path));
    const std::string data_path = detached ? stem_of(path) : path;
    d_data = &add_file(data_path);
    if (d_data->peek_arrived().empty())
        throw std::runtime_error("it is empty");
    Source source{ *d_data, data_path };
    if (d_data->size())
        source.again = [&]() -> ByteStream& { return add_file(data_path); };
    return open_stream(source, d_options, [&](const Source& raw) { return open_headerless(raw); });
}

std::unique_ptr<Container> RecordingFiles::open_sigmf_pair(const std::string& metadata_path,
                                                           const std::string& data_path)
{
    std::string text = read_metadata_text(add_file(metadata_path));
    SigmfMetadata metadata = parse_sigmf(text);
    const std::string dataset =
        data_path.empty() ? find_dataset(stem_of(without_compression(metadata_path)), metadata)
                          : data_path;
    d_data = &add_file(dataset);
    const auto compression = without_compression(dataset) == dataset
                                 ? ""
                                 : compression_of(d_data->peek(compression_signature_bytes));
    auto unpacked = compression.empty() ? nullptr : decompress(*d_data);
    auto container = open_sigmf(std::move(metadata), unpacked ? *unpacked : *d_data);
    container->info.sigmf_text = std::move(text);
    container->info.dataset = dataset;
    if (unpacked)
        container->adopt(std::move(unpacked), compression);
    return container;
}

std::unique_ptr<Container> RecordingFiles::open_by_sidecar(const std::string& path)
{
    if (is_file(path + ".hdr") && is_gnuradio_meta(add_file(path + ".hdr").peek(signature_bytes))) {
        auto container = open_gnuradio_meta(*d_data, *d_files.back());
        container->info.dataset = path;
        return container;
    }
    const std::string metadata = stem_of(path) + ".sigmf-meta";
    const bool complete = parse_sample_format(extension_of(path)) &&
                          (d_options.rate_hz || parse_recording_name(path).tuning.rate_hz);
    if (complete || !is_file(metadata) || !describes(metadata, path))
        return nullptr;
    return open_sigmf_pair(metadata, path);
}

std::unique_ptr<Container> RecordingFiles::open_headerless(const Source& source)
{
    const std::string& path = source.name;
    const bool as_on_disk = &source.bytes == d_data;
    if (path != "-" && as_on_disk && !parse_sample_format(d_options.format))
        if (auto container = open_by_sidecar(path))
            return container;

    auto container = open_raw(source, d_options);
    // A pipe has no extension to go by, and complex float is what GNU Radio sends.
    if (!container && (path == "-" || path == "/dev/stdin" || !d_data->size())) {
        container = open_raw(source.bytes, SampleFormat());
        container->origin = "the default for a pipe";
        container->info.dataset = path;
    }
    if (!container) {
        throw std::invalid_argument(fmt::format(
            "{}: {}; give {} cf32, cs16, cs8 (hackrf_transfer) or cu8 (rtl_sdr){}",
            input_name(as_on_disk ? path : d_paths.back()),
            extension_of(path) == "sigmf-data" ? "its .sigmf-meta file is missing"
                                               : "neither name nor header tells the sample type",
            d_options.names.format, suggest_format(source.bytes)));
    }
    // People rename PortaPack's files to .cs16 for other programs, and leave the text beside them.
    const std::string extension = extension_of(path);
    if (extension == "c8" || extension == "c16" || !parse_recording_name(path).tuning.rate_hz)
        if (const auto text = find_beside(stem_of(path), "txt"))
            if (const auto hints = parse_portapack_text(add_file(*text)))
                container->hints.push_back(*hints);
    return container;
}

} // namespace gr::hamnet70::io
