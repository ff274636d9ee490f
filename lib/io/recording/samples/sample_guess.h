// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "io/recording/samples/sample_format.h"

namespace gr::hamnet70::io {

/// No more than two byte values: silence, or clipping throughout, of the one sign or the other.
bool is_silence(ByteView bytes);

/// Which of cf32, cf64, cs16, cu16, cs8 and cu8 these bytes hold, by how their values are spread.
/// Nothing for too few bytes, for silence, and for noise that fills the whole range.
std::optional<SampleFormat> guess_sample_format(ByteView bytes);

} // namespace gr::hamnet70::io
