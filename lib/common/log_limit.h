// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "common/time.h"

#include <algorithm>
#include <map>
#include <string>

namespace gr::hamnet70 {

/// Keeps a flood out of the log: of each kind of line the first few pass, and then one in each
/// interval.
class LogLimit
{
public:
    /// While so many kinds are being held back, any other passes as if it were one more of them.
    static constexpr size_t max_kinds = 256;

    LogLimit(int at_once, Duration interval)
        : d_lead((at_once - 1) * interval), d_interval(interval)
    {
    }

    bool admits(std::string_view kind, Time now)
    {
        if (d_quiet_at.size() >= max_kinds)
            std::erase_if(d_quiet_at, [&](const auto& entry) { return entry.second <= now; });
        const bool has_room = d_quiet_at.size() < max_kinds || d_quiet_at.contains(kind);
        Time& quiet_at =
            d_quiet_at.try_emplace(std::string(has_room ? kind : ""), now).first->second;
        if (quiet_at > now + d_lead)
            return false;
        quiet_at = std::max(quiet_at, now) + d_interval;
        return true;
    }

private:
    Duration d_lead;
    Duration d_interval;
    std::map<std::string, Time, std::less<>> d_quiet_at;
};

} // namespace gr::hamnet70
