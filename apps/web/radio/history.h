// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "web/site/view.h"

#include <deque>
#include <map>
#include <optional>

namespace gr::hamnet70::app::web {

/// The last ten minutes of each peer's signal, rates and repeats.
class History
{
public:
    /// Takes the rows of the page's table of peers.
    void add(const Json& peers, Time now);

    /// Rows of age in s, Es/N0 here and there in dB, kbit/s from and to it, and percent repeated.
    Json since(const std::string& call, Time after, Time now) const;

private:
    struct Point {
        Time time;
        std::optional<float> rx_esn0_db;
        std::optional<float> tx_esn0_db;
        std::optional<float> rx_bit_rate;
        std::optional<float> tx_bit_rate;
        float repeated_share = 0;
    };
    struct Series {
        std::deque<Point> points;
        double frames = 0;
        double repeats = 0;
    };

    std::map<std::string, Series> d_series;
};

} // namespace gr::hamnet70::app::web
