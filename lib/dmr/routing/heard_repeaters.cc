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
    expire(now);
    const bool is_new = !d_router.has_peer(id);
    if (is_new && !add(id))
        return;
    Heard& heard = d_heard.touch(id, now);
    heard.return_address = return_address;
    heard.taken_on_here |= is_new;
}

bool HeardRepeaters::hear(const Announcement& announcement,
                          const std::string& return_address,
                          Time now)
{
    const RepeaterId id = announcement.id;
    if (!announcement.policy) {
        // It may have moved, and already be heard from elsewhere.
        if (this->return_address(id) == return_address)
            let_go(id, now);
        return true;
    }
    hear(id, return_address, now);
    const Heard* heard = d_heard.find(id);
    if (heard == nullptr || !heard->taken_on_here)
        return heard != nullptr;
    const Rule& rule = *d_access.rule_for(id, "");
    const Policy& allowed = rule.policy;
    Policy policy = *announcement.policy;
    policy.private_calls &= allowed.private_calls;
    if (!rule.trusted) { // as with the options of one that logs in here
        policy.translation = allowed.translation;
        policy.source = allowed.source;
    }
    for (size_t i = 0; i < policy.slots.size(); i++)
        policy.slots[i] = policy.slots[i].common_with(allowed.slots[i]);
    d_announced.touch(id, now);
    return d_router.set_peer(id, policy);
}

void HeardRepeaters::expire(Time now)
{
    while (const auto lapsed = d_announced.pop_expired(now))
        let_go(lapsed->key, now);
    // Half of the router's places stay free for repeaters that log in.
    while (d_heard.next_expiry() <= now || d_heard.size() > max_repeaters / 2)
        let_go(d_heard.entries().front().key, now);
}

void HeardRepeaters::let_go(RepeaterId id, Time now)
{
    if (const Heard* heard = d_heard.find(id); heard != nullptr && heard->taken_on_here)
        d_router.remove_peer(id, now);
    forget(id);
}

std::string HeardRepeaters::return_address(RepeaterId id)
{
    const Heard* heard = d_heard.find(id);
    return heard != nullptr ? heard->return_address : "";
}

} // namespace gr::hamnet70::dmr
