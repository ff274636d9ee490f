// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "common/time.h"

#include <map>
#include <string>
#include <utility>
#include <vector>

namespace gr::hamnet70::link {

/// What the operator should look into, kept sparse: each topic once in five minutes, and only so
/// many topics in that time.
class Warnings
{
public:
    /// `explain` gives the text, and is called only if that is to be logged.
    template <typename Explain>
    void add(const std::string& topic, Time now, Explain explain)
    {
        std::erase_if(d_told, [&](const auto& entry) { return now - entry.second >= interval; });
        if (d_told.size() < max_topics && d_told.emplace(topic, now).second)
            d_waiting.push_back(explain());
    }

    void add(const std::string& text, Time now)
    {
        add(text, now, [&] { return text; });
    }

    void move_to(std::vector<std::string>& log)
    {
        for (std::string& text : std::exchange(d_waiting, {}))
            log.push_back(std::move(text));
    }

private:
    static constexpr Duration interval = seconds(300);
    static constexpr size_t max_topics = 16;

    std::map<std::string, Time> d_told;
    std::vector<std::string> d_waiting;
};

} // namespace gr::hamnet70::link
