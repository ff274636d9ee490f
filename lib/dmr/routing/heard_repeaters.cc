// SPDX-License-Identifier: GPL-3.0-or-later
#include "dmr/routing/heard_repeaters.h"

namespace gr::hamnet70::dmr {

bool HeardRepeaters::add(RepeaterId id)
{
    const Rule* rule = d_access.rule_for(id, "");
    return rule != nullptr && d_access.ban_for(id, "") == nullptr &&
           d_router.set_peer(id, rule->policy);
}

void HeardRepeaters::hear(RepeaterId id, const std::string& return_address, Time now)
{
    // Half of the router's places stay free for repeaters that log in.
    while (d_heard.next_expiry() <= now || d_heard.size() > max_repeaters / 2)
        if (const auto oldest = d_heard.pop_oldest(); oldest.value.taken_on_here)
            d_router.remove_peer(oldest.key, now);

    const bool is_new = !d_router.has_peer(id);
    if (is_new && !add(id))
        return;
    Heard& heard = d_heard.touch(id, now);
    heard.return_address = return_address;
    heard.taken_on_here |= is_new;
}

std::string HeardRepeaters::return_address(RepeaterId id)
{
    const Heard* heard = d_heard.find(id);
    return heard != nullptr ? heard->return_address : "";
}

} // namespace gr::hamnet70::dmr
