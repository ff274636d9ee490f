// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <bit>
#include <cstdint>
#include <gnuradio/logger.h>
#include <map>
#include <mutex>
#include <string>

namespace gr::hamnet70 {

/// Logs the 1st, 2nd, 4th, 8th drop and so on, so that a flood cannot fill the log.
inline void log_drop(gr::logger& log, uint64_t count, std::string_view what)
{
    if (std::has_single_bit(count))
        log.warn("dropped {} ({} so far)", what, count);
}

/// A block's named counts, which any thread may read.
class Counters
{
public:
    using Values = std::map<std::string, uint64_t>;

    /// Naming the counts here makes them show as zero before they first happen.
    Counters(std::initializer_list<const char*> names)
    {
        for (const char* name : names)
            d_values[name] = 0;
    }

    uint64_t add(const std::string& name, uint64_t count = 1)
    {
        const std::lock_guard lock(d_mutex);
        return d_values[name] += count;
    }

    void drop(const std::string& name, gr::logger& log, std::string_view what)
    {
        log_drop(log, add(name), what);
    }

    Values values() const
    {
        const std::lock_guard lock(d_mutex);
        return d_values;
    }

private:
    mutable std::mutex d_mutex;
    Values d_values;
};

} // namespace gr::hamnet70
