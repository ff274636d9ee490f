// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "io/file/byte_stream.h"
#include "io/recording/hints/hints.h"

namespace gr::hamnet70::io {

/// The most that is read of either kind.
inline constexpr size_t max_recorder_metadata_bytes = 1 << 16;

/// The centre and the start time in a WAV file's auxi chunk: SpectraVue's structure, which most
/// recorders copy, or SDR Console's XML.
Hints parse_auxi(ByteView body);

/// The .TXT file that a PortaPack writes beside its samples; nothing for any other text.
std::optional<Hints> parse_portapack_text(ByteStream& file);

} // namespace gr::hamnet70::io
