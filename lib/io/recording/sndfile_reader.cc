// SPDX-License-Identifier: GPL-3.0-or-later
#include "common/text.h"
#include "io/recording/recording_container.h"

#include <algorithm>
#include <bit>
#include <fmt/core.h>
#include <sndfile.h>

namespace gr::hamnet70::io {
namespace {

using Kind = SampleFormat::Kind;

bool is_flac(ByteView start) { return as_text(start).starts_with("fLaC"); }

bool is_wave64(ByteView start)
{
    return start.size() >= 24 && as_text(start).starts_with("riff\x2E\x91\xCF\x11");
}

/// Lets libsndfile seek in a stream. While it reads the header, the stream's start is only peeked
/// at, and what lies further on seems to be missing; after that it reads straight ahead.
class SeekableView
{
public:
    explicit SeekableView(ByteStream& file) : d_file(file) {}

    SNDFILE* open(SF_INFO& info)
    {
        SF_VIRTUAL_IO calls{ on_length, on_seek, on_read, nullptr, on_tell };
        SNDFILE* sound = sf_open_virtual(&calls, SFM_READ, &info, this);
        d_in_header = false;
        return sound;
    }

    void rethrow_failure() const
    {
        if (d_failure)
            std::rethrow_exception(d_failure);
    }

private:
    static constexpr uint64_t max_header_bytes = 4 << 20;
    static constexpr uint64_t endless = uint64_t{ 1 } << 56;

    static SeekableView& self(void* context) { return *static_cast<SeekableView*>(context); }

    static sf_count_t on_length(void* context)
    {
        return static_cast<sf_count_t>(self(context).d_file.size().value_or(endless));
    }

    static sf_count_t on_tell(void* context) { return static_cast<sf_count_t>(self(context).d_at); }

    static sf_count_t on_seek(sf_count_t offset, int whence, void* context)
    {
        const uint64_t base = whence == SEEK_CUR ? on_tell(context) : on_length(context);
        self(context).d_at =
            std::min((whence == SEEK_SET ? 0 : base) + static_cast<uint64_t>(offset), endless);
        return on_tell(context);
    }

    static sf_count_t on_read(void* to, sf_count_t size, void* context)
    {
        SeekableView& view = self(context);
        try {
            const std::span out(static_cast<uint8_t*>(to), size);
            const size_t count = view.d_in_header ? view.peek(out) : view.read(out);
            view.d_at += count;
            return static_cast<sf_count_t>(count);
        } catch (...) { // an exception must not pass through C
            view.d_failure = std::current_exception();
            return 0;
        }
    }

    size_t peek(std::span<uint8_t> out)
    {
        if (d_at + out.size() > max_header_bytes)
            return 0;
        ByteView bytes = d_file.peek(d_at + out.size());
        bytes = bytes.subspan(std::min<size_t>(d_at, bytes.size()));
        std::copy(bytes.begin(), bytes.end(), out.begin());
        return bytes.size();
    }

    size_t read(std::span<uint8_t> out)
    {
        if (d_at < d_file.position())
            return 0;
        d_file.skip(d_at - d_file.position());
        size_t count = 0;
        while (count < out.size()) {
            const size_t more = d_file.read_items(out.subspan(count), 1);
            if (more == 0)
                break;
            count += more;
        }
        return count;
    }

    ByteStream& d_file;
    uint64_t d_at = 0;
    bool d_in_header = true;
    std::exception_ptr d_failure;
};

SampleFormat decoded_format(int format)
{
    const bool big_endian = std::endian::native == std::endian::big;
    switch (format & SF_FORMAT_SUBMASK) {
    case SF_FORMAT_FLOAT:
    case SF_FORMAT_DOUBLE:
        return { Kind::floating, 32, big_endian };
    case SF_FORMAT_PCM_24:
    case SF_FORMAT_PCM_32:
        return { Kind::signed_integer, 32, big_endian };
    default:
        return { Kind::signed_integer, 16, big_endian };
    }
}

/// A FLAC or Wave64 file, and the stream of its decoded samples.
class SndfileReader : public Container, private ByteStream
{
public:
    explicit SndfileReader(ByteStream& file) : d_file(file), d_view(file)
    {
        const ByteView start = file.peek(signature_bytes);
        info.kind = is_flac(start) ? "FLAC" : "Wave64";
        // libsndfile hides that a Wave64 file is shorter than it says.
        d_stated_bytes = is_wave64(start) ? read_le(start.subspan(16, 8)) : 0;
        d_sound.reset(d_view.open(d_info));
        d_view.rethrow_failure();
        if (!d_sound)
            throw std::runtime_error(fmt::format("its {} header cannot be read ({})", info.kind,
                                                 printable(sf_strerror(nullptr))));
        require_two_channels(d_info.channels);
        d_format = decoded_format(d_info.format);
    }

    ByteStream& samples() override { return *this; }

    std::optional<Segment> next_segment() override
    {
        if (std::exchange(d_begun, true))
            return std::nullopt;
        return Segment{ d_format, { d_info.samplerate } };
    }

private:
    std::optional<uint64_t> size() const override { return std::nullopt; }
    bool broke_off() const override { return d_broke_off || d_file.broke_off(); }

    size_t fetch(std::span<uint8_t> out, uint64_t) override
    {
        if (d_decoded.empty())
            decode_more();
        const size_t count = std::min(out.size(), d_decoded.size());
        std::copy_n(d_decoded.begin(), count, out.begin());
        d_decoded = d_decoded.subspan(count);
        return count;
    }

    void decode_more()
    {
        constexpr sf_count_t frames = 8192;
        d_buffer.resize(frames * d_format.bytes());
        void* to = d_buffer.data();
        sf_count_t count = 0;
        if (d_format.kind == Kind::floating)
            count = sf_readf_float(d_sound.get(), static_cast<float*>(to), frames);
        else if (d_format.bits == 32)
            count = sf_readf_int(d_sound.get(), static_cast<int*>(to), frames);
        else
            count = sf_readf_short(d_sound.get(), static_cast<short*>(to), frames);
        d_view.rethrow_failure();
        count = std::max<sf_count_t>(count, 0);
        d_frames += count;
        d_decoded = ByteView(d_buffer).first(count * d_format.bytes());
        d_had_error |= sf_error(d_sound.get()) != 0;
        d_broke_off |= count == 0 && ended_early();
    }

    bool ended_early()
    {
        // A tag after the last FLAC frame is an error too, so the stated length goes first.
        if (info.kind.starts_with("FLAC"))
            return d_info.frames == SF_COUNT_MAX ? d_had_error : d_frames < d_info.frames;
        // A program that writes to a pipe puts a huge size in place of the true one.
        constexpr uint64_t largest_true_size = uint64_t{ 1 } << 48;
        if (d_stated_bytes > largest_true_size || d_stated_bytes <= d_file.position())
            return false;
        d_file.skip(d_stated_bytes - d_file.position());
        return d_file.position() < d_stated_bytes;
    }

    ByteStream& d_file;
    SeekableView d_view;
    SF_INFO d_info{};
    std::unique_ptr<SNDFILE, int (*)(SNDFILE*)> d_sound{ nullptr, sf_close };
    SampleFormat d_format;
    Bytes d_buffer;
    ByteView d_decoded;
    uint64_t d_stated_bytes = 0;
    sf_count_t d_frames = 0;
    bool d_begun = false;
    bool d_had_error = false;
    bool d_broke_off = false;
};

} // namespace

bool is_sndfile(ByteView start) { return is_flac(start) || is_wave64(start); }

std::unique_ptr<Container> open_sndfile(ByteStream& file)
{
    return std::make_unique<SndfileReader>(file);
}

} // namespace gr::hamnet70::io
