// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "decode/recording_decoder.h"

namespace gr::hamnet70::app {

/// What was seen in a recording that gave no frame, and what to try: a sentence each.
std::vector<std::string> explain_no_frames(const RecordingDecoder& decoder);

/// A sentence on one of ChannelScanner::undecoded().
std::string describe_undecoded(const search::FoundChannel& place, const io::Tuning& tuning);

} // namespace gr::hamnet70::app
