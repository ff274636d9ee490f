// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "decode/recording_decoder.h"

namespace gr::hamnet70::app {

/// What was seen in a recording that gave no frame, and what to try: a sentence each.
std::vector<std::string> explain_no_frames(const RecordingDecoder& decoder);

} // namespace gr::hamnet70::app
