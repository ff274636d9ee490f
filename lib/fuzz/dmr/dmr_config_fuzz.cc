// SPDX-License-Identifier: GPL-3.0-or-later
// Any text is either a config or refused with a std::runtime_error.

#include "dmr/config/config.h"
#include "io/file/text_file.h"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size)
{
    using namespace gr::hamnet70;
    try {
        dmr::parse_config(io::normalise_text({ reinterpret_cast<const char*>(data), size }))
            .access.rule_for(1, "N0CALL");
    } catch (const std::runtime_error&) {
        return 0;
    }
    return 0;
}
