// SPDX-License-Identifier: GPL-3.0-or-later
// Whatever a router takes from the air as a repeater's login, it can tell on unchanged.

#include "dmr/routing/announcement.h"

#include <cstdlib>

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size)
{
    using gr::hamnet70::dmr::Announcement;
    const auto announcement = Announcement::parse({ data, size });
    if (!announcement)
        return 0;
    const auto bytes = announcement->serialise();
    if (Announcement::parse(bytes).value().serialise() != bytes)
        std::abort();
    return 0;
}
