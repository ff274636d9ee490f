// SPDX-License-Identifier: GPL-3.0-or-later
// Any text is either options or refused whole, and an untrusted repeater's never widen its policy.

#include "dmr/config/options.h"

#include <cstdlib>
#include <stdexcept>

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size)
{
    using namespace gr::hamnet70::dmr;
    Options options;
    try {
        options = Options::parse({ reinterpret_cast<const char*>(data), size });
    } catch (const std::invalid_argument&) {
        return 0;
    }
    const Talkgroups allowed = Talkgroups::of_ranges({ { 8, 9 }, { 3000, 3200 } });
    const Policy configured{ .slots = { allowed, allowed }, .private_calls = false };
    const Policy plain = apply_options(options, configured, false).policy;
    if (plain.slots[0].united_with(plain.slots[1]).united_with(allowed) != allowed ||
        plain.private_calls || plain.source || !plain.translation.by_local().empty())
        std::abort();

    const Translation translation = apply_options(options, configured, true).policy.translation;
    for (const auto& [local, network] : translation.by_local())
        if (translation.to_local(network) != local || local.dst > max_radio_id)
            std::abort();
    return 0;
}
