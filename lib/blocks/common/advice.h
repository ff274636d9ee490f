// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "common/text.h"

#include <fmt/format.h>
#include <gnuradio/logger.h>
#include <set>

namespace gr::hamnet70 {

/// Tells the user what to change in the flowgraph, and says each thing once. For one thread.
class Advice
{
public:
    template <typename... Values>
    void give(gr::logger& log, const char* text, const Values&... values)
    {
        if (d_given.insert(text).second)
            log.warn("{}", fmt::format(fmt::runtime(text), values...));
    }

private:
    std::set<std::string_view> d_given;
};

/// A logger whose lines name the station too, as a flowgraph may hold several.
inline gr::logger_ptr station_logger(const gr::logger_ptr& plain, const std::string& station)
{
    return station.empty() ? plain
                           : std::make_shared<gr::logger>(plain->name() + " " + printable(station));
}

} // namespace gr::hamnet70
