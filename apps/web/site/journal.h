// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "web/site/view.h"

#include <cmath>
#include <deque>
#include <nlohmann/json.hpp>

namespace gr::hamnet70::app::web {

inline double rounded(double value, double steps_per_unit = 10)
{
    return std::round(value * steps_per_unit) / steps_per_unit;
}

inline double age_s(Time then, Time now) { return rounded(std::max(0.0, to_seconds(now - then))); }

/// The last few things that happened. Each becomes JSON only if somebody looks.
template <typename Entry>
class Journal
{
public:
    explicit Journal(size_t capacity) : d_capacity(capacity) {}

    void add(Entry entry, Time time)
    {
        if (d_entries.size() == d_capacity)
            d_entries.pop_front();
        d_entries.emplace_back(time, std::move(entry));
        d_total++;
    }

    /// The newest of the entries that came since `seen`, oldest first, each with its `age_s`.
    Json news(uint64_t& seen, Time now, size_t most = SIZE_MAX) const
    {
        const auto count =
            std::min<uint64_t>({ d_total - std::exchange(seen, d_total), d_entries.size(), most });
        Json list = Json::array();
        for (size_t i = d_entries.size() - count; i < d_entries.size(); i++) {
            list.push_back(d_entries[i].second);
            list.back()["age_s"] = age_s(d_entries[i].first, now);
        }
        return list;
    }

    Json all(Time now) const
    {
        uint64_t seen = 0;
        return news(seen, now);
    }

private:
    size_t d_capacity;
    std::deque<std::pair<Time, Entry>> d_entries;
    uint64_t d_total = 0;
};

} // namespace gr::hamnet70::app::web
