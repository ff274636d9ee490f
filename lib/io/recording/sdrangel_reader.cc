// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/recording/recording_container.h"

#include <boost/crc.hpp>
#include <fmt/core.h>

namespace gr::hamnet70::io {
namespace {

constexpr size_t header_bytes = 32;

/// An .sdriq file: rate, centre, time, sample width, filler and CRC, then the samples.
class SdrangelReader : public Container
{
public:
    explicit SdrangelReader(ByteStream& file) : d_file(file) { info.kind = "SDRangel"; }

    ByteStream& samples() override { return d_file; }

    std::optional<Segment> next_segment() override
    {
        if (d_file.position() > 0)
            return std::nullopt;
        ByteReader header(d_file.peek(header_bytes));
        const Tuning tuning{ read_le(header.take(4)), read_le(header.take(8)) };
        const auto time = static_cast<double>(read_le(header.take(8)));
        const uint64_t bits = read_le(header.take(4));
        if (bits != 16 && bits != 24)
            throw std::runtime_error(fmt::format(
                "its SDRangel header is damaged: samples have 16 or 24 bits, not {}", bits));
        // Old versions count seconds and new ones milliseconds.
        info.start_unix_s = time > 1e11 ? time / 1000 : time;
        info.header_bytes = header_bytes;
        d_file.skip(header_bytes);
        const SampleFormat narrow{ SampleFormat::Kind::signed_integer, 16 };
        const SampleFormat wide{ .kind = narrow.kind, .bits = 32, .headroom_bits = 8 };
        return Segment{ bits == 16 ? narrow : wide, tuning };
    }

private:
    ByteStream& d_file;
};

} // namespace

bool is_sdrangel(ByteView start)
{
    if (start.size() < header_bytes)
        return false;
    boost::crc_32_type crc;
    crc.process_bytes(start.data(), header_bytes - 4);
    // The sample width rules out 32 bytes of 0xFF and the like, whose CRC can match.
    return crc.checksum() == read_le(start.subspan(header_bytes - 4, 4)) &&
           read_le(start.subspan(20, 4)) <= 32;
}

std::unique_ptr<Container> open_sdrangel(ByteStream& file)
{
    return std::make_unique<SdrangelReader>(file);
}

} // namespace gr::hamnet70::io
