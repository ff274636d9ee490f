// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/recording/sigmf_metadata.h"
#include "io/recording/sigmf_writer.h"

#include <cstdlib>

using namespace gr::hamnet70;

/// Metadata that parses can be annotated, and what we write of it parses to the same.
extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size)
{
    const io::RecordingInfo info{ .sigmf_text = std::string(io::as_text({ data, size })) };
    io::SigmfMetadata metadata;
    try {
        metadata = io::parse_sigmf(info.sigmf_text);
    } catch (const std::runtime_error&) {
        return 0;
    }
    const io::Tuning tuning{ metadata.rate_hz.value_or(1), metadata.captures.at(0).centre_hz };
    io::AnnotationWriter("/dev/null", info, { metadata.format, tuning }).finish(info);

    const io::SigmfMetadata again = io::parse_sigmf(io::make_sigmf_text(metadata.format, tuning));
    metadata.format.headroom_bits = 0; // only SDRangel's extension can say it
    if (again.format != metadata.format ||
        io::Tuning{ again.rate_hz, again.captures.at(0).centre_hz } != tuning)
        std::abort();
    return 0;
}
