// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/recording/hints/recorder_metadata.h"
#include "io/recording/hints/recording_name.h"
#include "io/recording/hints/timestamp.h"

#include <cmath>
#include <cstdlib>

using namespace gr::hamnet70;

/// Any name, time or auxi chunk gives finite numbers or none.
extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size)
{
    const std::string text(io::as_text({ data, size }));
    for (const io::Hints& hints :
         { io::parse_recording_name(text), io::parse_auxi({ data, size }) })
        for (const auto value : { hints.tuning.rate_hz, hints.tuning.centre_hz, hints.start_unix_s,
                                  io::parse_iso_time(text) })
            if (!std::isfinite(value.value_or(0)))
                std::abort();
    return 0;
}
