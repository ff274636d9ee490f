// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/recording/recording_container.h"

#include <array>
#include <fmt/core.h>

namespace gr::hamnet70::io {
namespace {

using namespace std::string_view_literals;

struct ForeignFormat {
    std::string_view signature;
    std::string_view name;
    std::string_view cure;
};

constexpr std::string_view with_sox = "convert it with: sox FILE out.wav";
constexpr std::string_view lossy = "lossy audio cannot hold the signal; record the baseband (IQ)";
constexpr std::string_view export_raw = "write its samples to a .cf32 file, I and Q in turn";

constexpr auto foreign_formats = std::to_array<ForeignFormat>({
    { "ZIQ2", "SatDump's ziq2", "have SatDump save it as cs16 or WAV" },
    { "7z\xBC\xAF\x27\x1C", "a 7-Zip archive", "unpack it with: 7z x FILE" },
    { "Rar!\x1A\x07", "a RAR archive", "unpack it with: unar FILE" },
    { "LZIP\1", "compressed with lzip", "unpack it with: lzip -d FILE" },
    { "\x5D\0\0\x80\0\xFF\xFF\xFF\xFF"sv, "compressed with lzma", "unpack it with: unlzma FILE" },
    { "RIFX", "big-endian WAV", "convert it with: sox FILE -L out.wav" },
    { "OggS\0"sv, "Ogg audio", lossy },
    { "ID3\3\0"sv, "MP3 audio", lossy },
    { "ID3\4\0"sv, "MP3 audio", lossy },
    { "caff\0\1"sv, "CAF audio", with_sox },
    { ".snd\0\0"sv, "Sun audio", with_sox },
    { "wvpk", "WavPack audio", with_sox },
    { "\x93NUMPY", "a NumPy array",
      "convert it with: numpy.load(FILE).astype('complex64').tofile('out.cf32')" },
    { "MATLAB ", "a MATLAB file", export_raw },
    { "\x89HDF\r\n", "an HDF5 file", export_raw },
    { "BLUEEEEI", "a Midas BLUE file", export_raw },
    { "BLUEIEEE", "a Midas BLUE file", export_raw },
});

/// After its header and a note of any length, a ziq file holds raw samples, plain or in zstd.
std::string explain_ziq(ByteView start)
{
    constexpr uint64_t header_bytes = 22;
    const uint8_t bits = start[5];
    return fmt::format("it is SatDump's ziq, which is not read; cut its header off with: tail -c "
                       "+{} FILE | hamnet70 decode - --format c{}{} --rate {}",
                       header_bytes + read_le(start.subspan(14, 8)) + 1, bits == 32 ? 'f' : 's',
                       bits, read_le(start.subspan(6, 8)));
}

} // namespace

std::string explain_foreign_format(ByteView start)
{
    const std::string_view text = as_text(start);
    if (text.starts_with("ZIQ_") && text.size() >= 22)
        return explain_ziq(start);
    if (text.starts_with("FORM") && text.find("AIF") == 8)
        return fmt::format("it is AIFF audio, which is not read; {}", with_sox);
    for (const ForeignFormat& format : foreign_formats)
        if (text.starts_with(format.signature))
            return fmt::format("it is {}, which is not read; {}", format.name, format.cure);
    return "";
}

} // namespace gr::hamnet70::io
