// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "common/bytes.h"
#include "phy/dsp/sample.h"

namespace gr::hamnet70::io {

/// How a file stores one complex sample: I, then Q.
struct SampleFormat {
    enum class Kind { floating, signed_integer, unsigned_integer };

    Kind kind = Kind::floating;
    unsigned bits = 32; ///< of I or of Q: 8, 16, 24, 32 or 64
    bool big_endian = false;
    unsigned headroom_bits = 0; ///< unused at the top, as when 24 bits sit in 32

    size_t bytes() const { return bits / 4; }
    /// Whether the bytes are phy::Samples as they stand.
    bool is_native() const;
    bool operator==(const SampleFormat&) const = default;
};

/// Takes cf32, cs16, cu8 and the like, SigMF's spelling (ci16_be) and UHD's (sc16), in any case.
std::optional<SampleFormat> parse_sample_format(std::string_view name);
std::string name_of(const SampleFormat& format);
/// Nothing for the formats that SigMF lacks.
std::optional<std::string> sigmf_datatype_of(const SampleFormat& format);

/// Full scale becomes 1. The bytes are used as scratch space, and must be aligned for a float.
void unpack_samples(std::span<uint8_t> bytes, const SampleFormat& format, phy::Sample* out);
/// Integers are rounded and clamped.
Bytes pack_samples(phy::SampleView samples, const SampleFormat& format);

} // namespace gr::hamnet70::io
