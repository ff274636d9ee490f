// SPDX-License-Identifier: GPL-3.0-or-later
#include "mesh/common/counters.h"

namespace gr::hamnet70::mesh {

std::map<std::string, uint64_t> Counters::by_name() const
{
    std::map<std::string, uint64_t> named{
        { "received", received },
        { "delivered", delivered },
        { "originated", originated },
        { "acks_sent", acks_sent },
        { "acknowledged", acknowledged },
        { "forwarded", forwarded },
        { "transmitted", transmitted },
        { "deferrals", deferrals },
        { "backoffs", backoffs },
        { "confirmed", confirmed },
        { "retries", retries },
        { "route_retries", route_retries },
        { "persisted_floods", persisted_floods },
        { "challenges", challenges },
        { "resent", resent },
        { "rival_claims", rival_claims },
    };
    for (size_t i = 0; i < reason_count; ++i)
        named.emplace(name(static_cast<Reason>(i)), refusals.at(i));
    return named;
}

} // namespace gr::hamnet70::mesh
