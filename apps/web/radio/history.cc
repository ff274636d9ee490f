// SPDX-License-Identifier: GPL-3.0-or-later
#include "web/radio/history.h"

#include "web/site/journal.h"

namespace gr::hamnet70::app::web {
namespace {

constexpr Duration history_span = seconds(600);
constexpr size_t max_series = 512;

std::optional<float> optional_number(const Json& value)
{
    return value.is_number() ? std::optional(value.get<float>()) : std::nullopt;
}

Json rounded_or_null(std::optional<float> value, double scale = 1)
{
    return value ? Json(rounded(scale * *value)) : Json();
}

} // namespace

void History::add(const Json& peers, Time now)
{
    for (const Json& peer : peers) {
        const std::string call = peer.at("call");
        if (d_series.size() >= max_series && !d_series.contains(call))
            continue;
        Series& series = d_series[call];
        const double frames = peer.at("frames");
        const double repeats = peer.at("repeats");
        const double new_frames = frames - std::exchange(series.frames, frames);
        const double new_repeats = repeats - std::exchange(series.repeats, repeats);
        // An old figure would draw a line where there is no signal.
        const bool is_heard = peer.at("is_live");
        series.points.push_back(
            { .time = now,
              .rx_esn0_db = is_heard ? optional_number(peer.at("rx_esn0_db")) : std::nullopt,
              .tx_esn0_db = is_heard ? optional_number(peer.at("tx_esn0_db")) : std::nullopt,
              .rx_bit_rate = optional_number(peer.at("rx_bit_rate")),
              .tx_bit_rate = optional_number(peer.at("tx_bit_rate")),
              .repeated_share = static_cast<float>(
                  new_frames > 0 ? std::clamp(new_repeats / new_frames, 0.0, 1.0) : 0) });
    }
    for (auto& [call, series] : d_series)
        while (!series.points.empty() && now - series.points.front().time > history_span)
            series.points.pop_front();
    std::erase_if(d_series, [](const auto& entry) { return entry.second.points.empty(); });
}

Json History::since(const std::string& call, Time after, Time now) const
{
    Json rows = Json::array();
    if (const auto series = d_series.find(call); series != d_series.end())
        for (const Point& point : series->second.points)
            if (point.time > after)
                rows.push_back({ age_s(point.time, now), rounded_or_null(point.rx_esn0_db),
                                 rounded_or_null(point.tx_esn0_db),
                                 rounded_or_null(point.rx_bit_rate, 1e-3),
                                 rounded_or_null(point.tx_bit_rate, 1e-3),
                                 std::lround(100 * point.repeated_share) });
    return rows;
}

} // namespace gr::hamnet70::app::web
