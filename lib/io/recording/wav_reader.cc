// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/recording/hints/recorder_metadata.h"
#include "io/recording/recording_container.h"

#include <algorithm>
#include <cctype>
#include <fmt/core.h>

// libsndfile cannot be told to read past a data size that a crash left too small, nor read the
// SDR programs' auxi chunk from a pipe, so the chunks are walked here.

namespace gr::hamnet70::io {
namespace {

constexpr size_t riff_header_bytes = 12;
constexpr size_t chunk_header_bytes = 8;
constexpr size_t max_chunks = 1024;
constexpr uint64_t size_is_elsewhere = 0xFFFFFFFF;

uint64_t field(ByteView body, size_t at, size_t size)
{
    return at + size <= body.size() ? read_le(body.subspan(at, size)) : 0;
}

SampleFormat parse_format(ByteView body)
{
    constexpr uint64_t pcm = 1;
    constexpr uint64_t ieee_float = 3;
    constexpr uint64_t extensible = 0xFFFE;
    const uint64_t tag = field(body, field(body, 0, 2) == extensible ? 24 : 0, 2);
    require_two_channels(field(body, 2, 2));

    // Samples narrower than their slot are aligned to its top.
    const auto bits = static_cast<unsigned>(std::max((field(body, 14, 2) + 7) / 8 * 8, //
                                                     field(body, 12, 2) / 2 * 8));
    using Kind = SampleFormat::Kind;
    if (tag == ieee_float && (bits == 32 || bits == 64))
        return { Kind::floating, bits };
    if (tag == pcm && bits >= 8 && bits <= 32)
        return { bits == 8 ? Kind::unsigned_integer : Kind::signed_integer, bits };
    throw std::runtime_error(fmt::format(
        "its WAV encoding ({:#x}, {} bits) is neither PCM of 8 to 32 bits nor float", tag, bits));
}

class WavReader : public Container
{
public:
    WavReader(ByteStream& file, ByteStream* second) : d_file(file), d_second(second)
    {
        info.kind = "WAV";
    }

    ByteStream& samples() override { return d_file; }

    /// The first segment is as long as the header says. A recorder that crashed, or passed 4 GiB,
    /// wrote more than that: unless a chunk follows, the rest of the file is a second segment.
    std::optional<Segment> next_segment() override
    {
        if (!d_segment) {
            d_segment = read_header();
            if (d_second != nullptr && info.trailing_bytes > 0 && !d_segment->tuning.centre_hz)
                read_trailer(*d_second);
            return d_segment;
        }
        if (d_segment->bytes == Segment::to_the_end || chunk_follows()) {
            d_segment->bytes = Segment::to_the_end;
            return std::nullopt;
        }
        info.notes.emplace_back("the WAV header gives too small a size, as after a crash; "
                                "reading on to the end of the file");
        info.trailing_bytes = 0;
        d_segment->bytes = Segment::to_the_end;
        return d_segment;
    }

private:
    Segment read_header()
    {
        std::optional<SampleFormat> format;
        Tuning tuning;
        uint64_t long_size = Segment::to_the_end;
        d_file.skip(riff_header_bytes);
        for (size_t count = 0; count < max_chunks; count++) {
            const ByteView header = d_file.peek(chunk_header_bytes);
            if (header.size() < chunk_header_bytes)
                throw std::runtime_error("the WAV file ends before its samples begin");
            const std::string id(as_text(header.first(4)));
            const uint64_t size = field(header, 4, 4);
            d_file.skip(chunk_header_bytes);
            if (id == "data" && !format)
                throw std::runtime_error("the WAV file has no format chunk before its samples");
            if (id == "data")
                return start_data(*format, tuning, size == size_is_elsewhere ? long_size : size);

            const ByteView body =
                d_file.peek(std::min<uint64_t>(size, max_recorder_metadata_bytes));
            if (id == "fmt " && body.size() >= 16) {
                format = parse_format(body);
                tuning.rate_hz = field(body, 4, 4);
            } else if (id == "ds64") {
                long_size = field(body, 8, 8);
            } else if (id == "auxi") {
                read_auxi(body, tuning);
            }
            d_file.skip(size + size % 2);
        }
        throw std::runtime_error(
            fmt::format("the WAV file has more than {} chunks before its samples", max_chunks));
    }

    /// An editor may move the chunks that it does not know to the end.
    void read_trailer(ByteStream& file)
    {
        file.skip(info.header_bytes + d_segment->bytes + d_slack_bytes);
        for (size_t count = 0; count < max_chunks; count++) {
            const ByteView header = file.peek(chunk_header_bytes);
            const bool is_auxi = as_text(header).starts_with("auxi");
            const uint64_t size = field(header, 4, 4);
            file.skip(chunk_header_bytes);
            if (is_auxi)
                return read_auxi(file.peek(std::min<uint64_t>(size, max_recorder_metadata_bytes)),
                                 d_segment->tuning);
            file.skip(size + size % 2);
        }
    }

    void read_auxi(ByteView body, Tuning& tuning)
    {
        const Hints auxi = parse_auxi(body);
        tuning.centre_hz = auxi.tuning.centre_hz;
        info.start_unix_s = auxi.start_unix_s;
        info.start_may_be_local = auxi.start_may_be_local;
    }

    Segment start_data(const SampleFormat& format, const Tuning& tuning, uint64_t size)
    {
        d_slack_bytes = size % format.bytes() + size % 2;
        const uint64_t bytes = size - size % format.bytes();
        info.header_bytes = d_file.position();
        const uint64_t left = bytes_left().value_or(0);
        info.trailing_bytes = left - std::min(left, bytes);
        // Programs that write to a pipe put the largest size that they dare.
        const bool is_stand_in = (size >= 0x7FFFF000 && size <= 0x7FFFFFFF) ||
                                 (size >= 0xFFFFFF00 && size <= 0xFFFFFFFF) || size >> 56 != 0;
        return { format, tuning, is_stand_in && left < bytes ? Segment::to_the_end : bytes };
    }

    bool chunk_follows()
    {
        constexpr uint64_t longest_tag_chunk = 16 << 20;
        const ByteView ahead = d_file.peek(d_slack_bytes + chunk_header_bytes);
        if (ahead.size() < d_slack_bytes + chunk_header_bytes)
            return true;
        const ByteView header = ahead.subspan(d_slack_bytes);
        const auto in_name = [](uint8_t c) { return std::isalnum(c) || c == ' ' || c == '_'; };
        return std::all_of(header.begin(), header.begin() + 4, in_name) &&
               field(header, 4, 4) <= std::min(bytes_left().value_or(longest_tag_chunk), //
                                               longest_tag_chunk);
    }

    std::optional<uint64_t> bytes_left() const
    {
        if (!d_file.size())
            return std::nullopt;
        return std::max(*d_file.size(), d_file.position()) - d_file.position();
    }

    ByteStream& d_file;
    ByteStream* d_second;
    std::optional<Segment> d_segment;
    size_t d_slack_bytes = 0; ///< a part-sample and padding, between the samples and any chunk
};

} // namespace

bool is_wav(ByteView start)
{
    const std::string_view text = as_text(start);
    return (text.starts_with("RIFF") || text.starts_with("RF64") || text.starts_with("BW64")) &&
           text.size() >= riff_header_bytes && text.substr(8, 4) == "WAVE";
}

std::unique_ptr<Container> open_wav(ByteStream& file, ByteStream* second)
{
    return std::make_unique<WavReader>(file, second);
}

} // namespace gr::hamnet70::io
