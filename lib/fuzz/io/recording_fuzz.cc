// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/recording/recording.h"

#include <cstdlib>
#include <fmt/core.h>
#include <sys/mman.h>

using namespace gr::hamnet70;

namespace {

/// The samples as bytes, up to a limit or a fault: an archive may unpack to any size.
Bytes read_all(const std::string& path, const io::RecordingOptions& options, size_t piece_samples)
{
    constexpr size_t limit = 1 << 12;
    phy::Samples samples;
    try {
        io::Recording recording(path, options);
        phy::Samples piece(piece_samples);
        while (const size_t count = samples.size() < limit ? recording.read(piece) : 0)
            samples.insert(samples.end(), piece.begin(), piece.begin() + static_cast<long>(count));
    } catch (const std::runtime_error&) {
        return {};
    } catch (const std::invalid_argument&) {
        return {};
    }
    samples.resize(std::min(samples.size(), limit));
    return io::pack_samples(samples, {});
}

} // namespace

/// Any file gives samples or a proper error, and the same samples however it is read.
extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size)
{
    const io::FileDescriptor file(::memfd_create("recording", 0));
    if (::write(file.get(), data, size) != static_cast<ssize_t>(size))
        std::abort();
    const std::string path = fmt::format("/proc/self/fd/{}", file.get());
    for (const char* format : { "", "sdriq", "sigmf", "cu8" }) {
        const io::RecordingOptions options{ .format = format, .rate_hz = 400e3 };
        const Bytes whole = read_all(path, options, 4096);
        const Bytes pieces = read_all(path, options, 7);
        if (!whole.empty() && !pieces.empty() && whole != pieces)
            std::abort();
    }
    return 0;
}
