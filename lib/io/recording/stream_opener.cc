// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/recording/stream_opener.h"

#include "common/text.h"
#include "io/file/archive.h"
#include "io/recording/hints/recording_name.h"
#include "io/recording/samples/sample_guess.h"

#include <fmt/core.h>

namespace gr::hamnet70::io {
namespace {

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

std::unique_ptr<Container> as_dataset(std::unique_ptr<Container> container, const Source& source)
{
    container->info.dataset = source.name;
    return container;
}

/// Null if there is no header.
std::unique_ptr<Container> open_by_content(const Source& source, const RecordingOptions& options)
{
    const bool raw = parse_sample_format(options.format).has_value();
    // Raw samples from a pipe must not wait for more than they have to.
    const bool live = raw && !source.bytes.size();
    const ByteView start = live ? source.bytes.peek_arrived() : source.bytes.peek(signature_bytes);
    const std::string promised = options.format.empty() || source.in_archive
                                     ? extension_of(source.name)
                                     : to_lower(options.format);
    if (is_tar(start) || is_zip(start))
        return open_archive(source, options);
    if (raw)
        return nullptr;
    if (is_wav(start)) {
        const bool can_look_ahead = source.again && source.bytes.size();
        return as_dataset(open_wav(source.bytes, can_look_ahead ? &source.again() : nullptr),
                          source);
    }
    if (promised == "sigmf")
        return open_archive(source, options);
    if (is_sndfile(start))
        return open_sndfile(source.bytes);
    if (is_gnuradio_meta(start))
        return open_gnuradio_meta(source.bytes, source.bytes);
    if (is_sdrangel(start) || promised == "sdriq")
        return as_dataset(open_sdrangel(source.bytes), source);
    if (const std::string cause = explain_foreign_format(start); !cause.empty())
        throw std::runtime_error(cause);
    if (promised == "wav" || promised == "flac" || promised == "w64")
        throw std::runtime_error(
            fmt::format("it has no {} header; if it holds raw samples, name their type with {}",
                        to_upper(promised), options.names.format));
    return nullptr;
}

std::unique_ptr<Container> open_plain(const Source& source,
                                      const RecordingOptions& options,
                                      const HeaderlessOpener& open_headerless)
{
    auto container = open_by_content(source, options);
    return container ? std::move(container) : open_headerless(source);
}

} // namespace

std::unique_ptr<Container> open_stream(const Source& source,
                                       const RecordingOptions& options,
                                       const HeaderlessOpener& open_headerless)
{
    source.bytes.peek_arrived();
    const auto compression = compression_of(source.bytes.peek(compression_signature_bytes));
    if (compression.empty())
        return open_plain(source, options, open_headerless);

    auto unpacked = decompress(source.bytes);
    std::unique_ptr<ByteStream> second;
    Source inner{ *unpacked, without_compression(source.name), nullptr, source.in_archive };
    if (source.again)
        inner.again = [&]() -> ByteStream& { return *(second = decompress(source.again())); };
    auto container = open_plain(inner, options, open_headerless);
    if (container)
        container->adopt(std::move(unpacked), compression);
    return container;
}

std::string suggest_format(ByteStream& samples)
{
    const auto guess = guess_sample_format(samples.peek(probe_bytes));
    return guess ? "; the samples look like " + name_of(*guess) : "";
}

std::unique_ptr<Container> open_raw(ByteStream& file, const SampleFormat& format)
{
    return std::make_unique<RawReader>(file, format);
}

std::unique_ptr<Container> open_raw(const Source& source, const RecordingOptions& options)
{
    const auto given = parse_sample_format(options.format);
    const Hints named = parse_recording_name(without_compression(source.name));
    if (!given && !named.format)
        return nullptr;
    auto container = as_dataset(open_raw(source.bytes, given ? *given : *named.format), source);
    container->origin = given ? options.names.format : named.origin;
    return container;
}

} // namespace gr::hamnet70::io
