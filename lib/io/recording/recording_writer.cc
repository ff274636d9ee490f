// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/recording/recording_writer.h"

#include "common/text.h"
#include "io/file/path.h"
#include "io/recording/hints/recording_name.h"
#include "io/recording/sigmf_writer.h"

#include <cmath>
#include <filesystem>
#include <fmt/core.h>
#include <numeric>

namespace gr::hamnet70::io {
namespace {

using TargetKind = RecordingTarget::Kind;

constexpr uint64_t max_u32 = 0xFFFFFFFF;
constexpr size_t tar_block_bytes = 512;

bool is_pipe_or_device(const std::string& path)
{
    std::error_code ignored;
    return path == "-" || path == "/dev/stdout" || std::filesystem::is_other(path, ignored);
}

bool suits_wav(const SampleFormat& format)
{
    const bool is_unsigned = format.kind == SampleFormat::Kind::unsigned_integer;
    return !format.big_endian && is_unsigned == (format.bits == 8);
}

void refuse_impossible(TargetKind kind, const SampleFormat& format, const std::string& path)
{
    const bool sigmf = kind == TargetKind::sigmf_pair || kind == TargetKind::sigmf_archive;
    if (sigmf && is_pipe_or_device(path))
        throw std::invalid_argument("SigMF cannot go through a pipe; give a file name");
    if (sigmf && !sigmf_datatype_of(format))
        throw std::invalid_argument("SigMF has no 24-bit samples; give another --format");
    if (kind == TargetKind::wav && !suits_wav(format))
        throw std::invalid_argument("a WAV file takes --format cu8, cs16, cs24, cs32 or cf32");
}

void append_chunk(Bytes& to, std::string_view id, ByteView body)
{
    append(to, as_bytes(id));
    append_le(to, body.size(), 4);
    append(to, body);
}

Bytes wav_header(const SampleFormat& format, const Tuning& tuning, uint64_t data_bytes)
{
    const auto rate = static_cast<uint64_t>(*tuning.rate_hz);
    Bytes chunks;
    Bytes body;
    append_le(body, format.kind == SampleFormat::Kind::floating ? 3 : 1, 2);
    append_le(body, 2, 2);
    append_le(body, rate, 4);
    append_le(body, std::min(rate * format.bytes(), max_u32), 4);
    append_le(body, format.bytes(), 2);
    append_le(body, format.bits, 2);
    append_chunk(chunks, "fmt ", body);
    if (tuning.centre_hz && *tuning.centre_hz <= max_u32) {
        constexpr size_t start_and_stop_times = 32;
        constexpr size_t auxi_bytes = 164;
        body.assign(start_and_stop_times, 0);
        append_le(body, std::llround(*tuning.centre_hz), 4);
        append_le(body, rate, 4);
        body.resize(auxi_bytes);
        append_chunk(chunks, "auxi", body);
    }
    Bytes header;
    append(header, as_bytes("RIFF"));
    append_le(header, std::min(12 + chunks.size() + data_bytes, max_u32), 4);
    append(header, as_bytes("WAVE"));
    append(header, chunks);
    append(header, as_bytes("data"));
    append_le(header, std::min(data_bytes, max_u32), 4);
    return header;
}

/// A ustar header. libarchive would need each file's size before its first byte.
Bytes tar_header(const std::string& name, uint64_t size)
{
    Bytes header(tar_block_bytes);
    const auto put = [&](long at, std::string_view text) {
        std::copy(text.begin(), text.end(), header.begin() + at);
    };
    Bytes binary_size{ 0x80, 0, 0, 0 }; // from 8 GiB on, the size does not fit in octal
    append_be(binary_size, size, 8);
    put(0, name);
    put(100, "0000644");
    put(108, "0000000");
    put(116, "0000000");
    put(124, size >> 33 == 0 ? fmt::format("{:011o}", size) : as_text(binary_size));
    put(136, fmt::format("{:011o}", std::time(nullptr)));
    put(148, "        0"); // the checksum's place, and the type of a regular file
    put(257, std::string_view("ustar\00000", 8));
    put(148, fmt::format("{:06o}{}", std::accumulate(header.begin(), header.end(), 0U), '\0'));
    return header;
}

Bytes tar_padding(uint64_t size) { return Bytes(-size % tar_block_bytes); }

Bytes archive_header(const std::string& path, const std::string& metadata, uint64_t data_bytes)
{
    constexpr size_t longest_name = 40;
    std::string name = file_name_of(stem_of(path));
    if (name.empty() || name.size() > longest_name)
        name = "recording";
    Bytes header = tar_header(fmt::format("{0}/{0}.sigmf-meta", name), metadata.size());
    append(header, as_bytes(metadata));
    append(header, tar_padding(metadata.size()));
    append(header, tar_header(fmt::format("{0}/{0}.sigmf-data", name), data_bytes));
    return header;
}

} // namespace

RecordingTarget::RecordingTarget(const std::string& path, const std::string& format_name)
    : data_path(path)
{
    const std::string asked = to_lower(format_name);
    const std::string extension = extension_of(path);
    auto samples = parse_sample_format(asked);
    if (!samples && !asked.empty() && asked != "wav" && asked != "sigmf")
        throw std::invalid_argument(fmt::format(
            "--format '{}' is none of cf32, cs16, cs8, cu8, wav and sigmf", printable(asked)));

    const bool pair = extension == "sigmf-meta" || extension == "sigmf-data";
    if (asked == "wav" || (extension == "wav" && asked != "sigmf")) {
        kind = TargetKind::wav;
        samples = samples ? samples : parse_sample_format("cs16");
    } else if (extension == "sigmf") {
        kind = TargetKind::sigmf_archive;
    } else if (pair || asked == "sigmf") {
        kind = TargetKind::sigmf_pair;
        const std::string stem = pair ? stem_of(path) : path;
        data_path = extension == "sigmf-data" ? path : stem + ".sigmf-data";
        metadata_path = extension == "sigmf-meta" ? path : stem + ".sigmf-meta";
    } else if (!samples) {
        if (without_compression(path) == path) // nothing is written compressed
            samples = parse_recording_name(path).format;
        if (!samples && !is_pipe_or_device(path))
            throw std::invalid_argument(
                fmt::format("{} does not end in .cf32, .cs16, .cs8, .cu8, .wav or .sigmf-data; "
                            "rename it or give --format",
                            printable(path)));
    }
    format = samples.value_or(SampleFormat());
    refuse_impossible(kind, format, path);
}

const RecordingTarget& RecordingWriter::checked(const RecordingTarget& target, const Tuning& tuning)
{
    const double rate_hz = tuning.rate_hz.value();
    if (target.kind == TargetKind::wav && (rate_hz != std::round(rate_hz) || rate_hz > max_u32))
        throw std::invalid_argument("a WAV file needs a --rate that is a whole number below 4.29G");
    return target;
}

RecordingWriter::RecordingWriter(const RecordingTarget& target, const Tuning& tuning)
    : d_target(checked(target, tuning)), d_tuning(tuning), d_file(target.data_path)
{
    if (target.kind == TargetKind::sigmf_pair) {
        OutputFile metadata(target.metadata_path);
        metadata.write(make_sigmf_text(target.format, tuning));
        metadata.flush();
    }
    d_file.write(header(std::nullopt));
}

Bytes RecordingWriter::header(std::optional<uint64_t> data_bytes) const
{
    if (d_target.kind == TargetKind::wav)
        return wav_header(d_target.format, d_tuning, data_bytes.value_or(max_u32));
    if (d_target.kind == TargetKind::sigmf_archive)
        return archive_header(d_target.data_path, make_sigmf_text(d_target.format, d_tuning),
                              data_bytes.value_or(max_u32));
    return {};
}

void RecordingWriter::write(phy::SampleView samples)
{
    d_file.write(pack_samples(samples, d_target.format));
    d_data_bytes += samples.size() * d_target.format.bytes();
}

void RecordingWriter::finish()
{
    if (d_target.kind == TargetKind::sigmf_archive) {
        d_file.write(tar_padding(d_data_bytes));
        d_file.write(Bytes(2 * tar_block_bytes));
    }
    d_file.flush();
    if (const Bytes sizes = header(d_data_bytes); !sizes.empty())
        d_file.overwrite(0, sizes);
}

} // namespace gr::hamnet70::io
