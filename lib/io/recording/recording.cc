// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/recording/recording.h"

#include "common/text.h"
#include "io/recording/recording_name.h"
#include "io/recording/sigmf_metadata.h"

#include <cmath>
#include <cstring>
#include <filesystem>
#include <fmt/core.h>

namespace gr::hamnet70::io {
namespace {

namespace fs = std::filesystem;

class RawReader : public Container
{
public:
    RawReader(ByteStream& file, const SampleFormat& format)
        : d_file(file), d_segment(Segment{ format })
    {
        info.kind = "raw";
    }

    ByteStream& samples() override { return d_file; }
    std::optional<Segment> next_segment() override { return std::exchange(d_segment, {}); }

private:
    ByteStream& d_file;
    std::optional<Segment> d_segment;
};

bool is_file(const std::string& path)
{
    std::error_code ignored;
    return fs::is_regular_file(path, ignored);
}

/// The file with this stem and extension, which may be in another letter case.
std::optional<std::string> find_beside(const std::string& stem, const std::string& extension)
{
    if (is_file(stem + "." + extension))
        return stem + "." + extension;
    std::error_code error;
    for (const auto& entry : fs::directory_iterator(folder_of(stem) + ".", error)) {
        const std::string path = folder_of(stem) + entry.path().filename().string();
        if (stem_of(path) == stem && extension_of(path) == extension && is_file(path))
            return path;
    }
    return std::nullopt;
}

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

/// The container that a name promises, if any.
std::string kind_by_name(const std::string& path)
{
    const std::string extension = extension_of(path);
    if (extension == "gz" || extension == "xz" || extension == "zip")
        return kind_by_name(stem_of(path)) == "sigmf" ? "sigmf" : "";
    return extension == "wav" || extension == "sdriq" || extension == "sigmf" ? extension : "";
}

/// Recorders leave 0 where they have no value.
std::optional<double> if_stated(std::optional<double> value)
{
    return value && std::isfinite(*value) && *value > 0 ? value : std::nullopt;
}

/// Runs `action`, and puts the file's name before the message of a fault in its content.
template <typename Action>
auto naming_file(const std::string& name, Action action)
{
    try {
        return action();
    } catch (const std::runtime_error& error) {
        if (typeid(error) != typeid(std::runtime_error))
            throw;
        throw std::runtime_error(name + ": " + error.what());
    }
}

} // namespace

Recording::Recording(const std::string& path, const RecordingOptions& options)
    : d_name(input_name(path)), d_options(options)
{
    if (options.rate_hz && !if_stated(options.rate_hz))
        throw std::invalid_argument(options.names.rate + " must be above 0");
    const NameFacts facts = parse_recording_name(path);
    d_named_tuning = facts.tuning;
    naming_file(d_name, [&] {
        open(path);
        do {
            if (!advance())
                throw std::runtime_error("it holds no samples");
        } while (d_container->samples().peek(stride()).size() < stride());
    });
    RecordingInfo& info = d_container->info;
    info.files = d_paths;
    if (!if_stated(info.start_unix_s))
        info.start_unix_s = facts.start_unix_s;
}

Recording::~Recording() = default;

InputFile& Recording::add_file(const std::string& path)
{
    d_paths.push_back(path);
    return *d_files.emplace_back(std::make_unique<InputFile>(path, d_options.while_waiting));
}

void Recording::open(const std::string& path)
{
    const std::string format = to_lower(d_options.format);
    const bool raw = parse_sample_format(format).has_value();
    if (!raw && !format.empty() && kind_by_name("." + format) != format)
        throw std::invalid_argument(
            fmt::format("{} '{}' is none of cf32, cs16, cs8, cu8, wav, sigmf and sdriq",
                        d_options.names.format, printable(format)));

    const std::string extension = extension_of(path);
    if (extension == "sigmf-meta")
        return open_sigmf_pair(path, "");
    if (extension == "sigmf-data") {
        const auto metadata = find_beside(stem_of(path), "sigmf-meta");
        if (metadata && !raw)
            return open_sigmf_pair(*metadata, path);
        if (metadata)
            d_paths.push_back(*metadata);
    }
    std::error_code ignored;
    if (path != "-" && !fs::exists(path, ignored) && is_file(path + ".sigmf-meta"))
        return open_sigmf_pair(path + ".sigmf-meta", "");

    const bool detached = extension == "hdr" && is_file(stem_of(path));
    const std::string data_path = detached ? stem_of(path) : path;
    d_data = &add_file(data_path);
    if (d_data->peek(1).empty())
        throw std::runtime_error("it is empty");
    if (raw || !(open_by_content(data_path, format.empty() ? kind_by_name(path) : format) ||
                 open_by_sidecar(data_path)))
        open_raw(data_path);
}

void Recording::open_sigmf_pair(const std::string& metadata_path, const std::string& data_path)
{
    std::string text = read_sigmf_text(add_file(metadata_path));
    SigmfMetadata metadata = parse_sigmf(text);
    const std::string stem = stem_of(metadata_path);
    std::string dataset = data_path;
    if (dataset.empty() && !metadata.dataset.empty())
        dataset = folder_of(stem) + metadata.dataset;
    if (data_path.empty() && !is_file(dataset))
        dataset = find_beside(stem, "sigmf-data")
                      .value_or(dataset.empty() ? stem + ".sigmf-data" : dataset);
    if (data_path.empty() && !is_file(dataset))
        throw std::runtime_error(metadata.metadata_only
                                     ? "it is metadata only, published without its samples"
                                     : "its samples are missing: there is no file " +
                                           printable(dataset));
    d_data = &add_file(dataset);
    d_container = open_sigmf(std::move(metadata), *d_data);
    d_container->info.sigmf_text = std::move(text);
    d_container->info.dataset = dataset;
}

bool Recording::open_by_content(const std::string& path, const std::string& kind)
{
    const ByteView start = d_data->peek(signature_bytes);
    if (is_wav(start)) {
        d_container = open_wav(*d_data);
    } else if (is_archive(start) || kind == "sigmf") {
        d_container = open_sigmf_archive(*d_data, can_reopen() ? &add_file(path) : nullptr);
        return true;
    } else if (is_gnuradio_meta(start)) {
        d_container = open_gnuradio_meta(*d_data, *d_data);
        return true;
    } else if (is_sdrangel(start) || kind == "sdriq") {
        d_container = open_sdrangel(*d_data);
    } else if (kind == "wav") {
        throw std::runtime_error(
            fmt::format("it has no WAV header; if it holds raw samples, name their type with {}",
                        d_options.names.format));
    } else {
        return false;
    }
    d_container->info.dataset = path;
    return true;
}

bool Recording::open_by_sidecar(const std::string& path)
{
    if (path == "-")
        return false;
    if (is_file(path + ".hdr") && is_gnuradio_meta(add_file(path + ".hdr").peek(signature_bytes))) {
        d_container = open_gnuradio_meta(*d_data, *d_files.back());
        d_container->info.dataset = path;
        return true;
    }
    const std::string metadata = stem_of(path) + ".sigmf-meta";
    const bool complete =
        parse_recording_name(path).format && (d_options.rate_hz || d_named_tuning.rate_hz);
    if (complete || !is_file(metadata) || !describes(metadata, path))
        return false;
    open_sigmf_pair(metadata, path);
    return true;
}

void Recording::open_raw(const std::string& path)
{
    auto format = parse_sample_format(d_options.format);
    if (!format)
        format = parse_recording_name(path).format;
    // A pipe has no extension to go by, and complex float is what GNU Radio sends.
    if (!format && (path == "-" || path == "/dev/stdin" || !can_reopen()))
        format = SampleFormat();
    if (!format)
        throw std::invalid_argument(fmt::format(
            "{}: {}; give {} cf32, cs16, cs8 (hackrf_transfer) or cu8 (rtl_sdr)", d_name,
            extension_of(path) == "sigmf-data" ? "its .sigmf-meta file is missing"
                                               : "neither name nor content tells the sample type",
            d_options.names.format));
    d_container = std::make_unique<RawReader>(*d_data, *format);
    d_container->info.dataset = path;
}

/// Moves to the next segment that is long enough for a sample.
bool Recording::advance()
{
    std::optional<Segment> next;
    do {
        if (d_bytes_left > 0)
            d_container->samples().skip(std::exchange(d_bytes_left, 0));
        next = d_container->next_segment();
        if (!next)
            return false;
        d_bytes_left = next->bytes;
    } while (next->bytes < next->format.bytes() * next->channels);

    Tuning& tuning = next->tuning;
    d_stated_rate_hz = if_stated(tuning.rate_hz) ? tuning.rate_hz : d_named_tuning.rate_hz;
    tuning.rate_hz = d_options.rate_hz ? d_options.rate_hz : if_stated(d_stated_rate_hz);
    if (!if_stated(tuning.centre_hz))
        tuning.centre_hz = if_stated(d_named_tuning.centre_hz);
    if (!tuning.rate_hz)
        throw std::invalid_argument(
            fmt::format("{}: neither its name nor a header gives the sample rate; give it with {}",
                        d_name, d_options.names.rate));
    if (d_options.channel >= next->channels)
        throw std::invalid_argument(fmt::format("{}: {} must be below {}", d_name,
                                                d_options.names.channel, next->channels));
    d_segment = *next;
    return true;
}

size_t Recording::read(std::span<phy::Sample> out)
{
    return naming_file(d_name, [&] {
        size_t count = read_segment(out);
        while (count == 0 && !out.empty() && advance())
            count = read_segment(out);
        return count;
    });
}

size_t Recording::read_segment(std::span<phy::Sample> out)
{
    constexpr size_t max_packed_bytes = 1 << 17;
    const size_t wanted = std::min<uint64_t>(out.size(), d_bytes_left / stride());
    if (wanted == 0)
        return 0;
    const bool in_place = d_segment.format.is_native() && d_segment.channels == 1;
    std::span bytes(reinterpret_cast<uint8_t*>(out.data()), wanted * sizeof(phy::Sample));
    if (!in_place) {
        d_packed.resize(max_packed_bytes);
        bytes = { d_packed.data(), std::min(wanted, max_packed_bytes / stride()) * stride() };
    }
    const size_t count = d_container->samples().read_items(bytes, stride());
    d_bytes_left = count > 0 ? d_bytes_left - count * stride() : 0;
    if (in_place || count == 0)
        return count;

    const size_t size = d_segment.format.bytes();
    for (size_t i = 0; d_segment.channels > 1 && i < count; i++)
        std::memmove(&bytes[i * size], &bytes[i * stride() + d_options.channel * size], size);
    unpack_samples(bytes.first(count * size), d_segment.format, out.data());
    return count;
}

std::optional<double> Recording::progress() const
{
    if (d_data->size().value_or(0) == 0)
        return std::nullopt;
    return std::min(1.0, static_cast<double>(d_data->position()) / *d_data->size());
}

} // namespace gr::hamnet70::io
