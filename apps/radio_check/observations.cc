// SPDX-License-Identifier: GPL-3.0-or-later
#include "radio_check/observations.h"

#include <algorithm>
#include <span>

namespace gr::hamnet70::app {
namespace {

struct Progress {
    double time_s = 0;
    double samples = 0;
};

Progress least_delayed(std::span<const Progress> points, double rate_hz)
{
    return *std::min_element(points.begin(), points.end(), [&](Progress a, Progress b) {
        return a.time_s - a.samples / rate_hz < b.time_s - b.samples / rate_hz;
    });
}

} // namespace

std::optional<double> delivered_rate_hz(const std::vector<Arrival>& arrivals, double nominal_hz)
{
    std::vector<Progress> points;
    double samples = 0;
    for (const Arrival& arrival : arrivals) {
        samples += static_cast<double>(arrival.samples);
        points.push_back({ to_seconds(arrival.time - arrivals.front().time), samples });
    }
    const size_t part = points.size() / 4;
    if (part < 2)
        return std::nullopt;
    const Progress first = least_delayed(std::span(points).first(part), nominal_hz);
    const Progress last = least_delayed(std::span(points).last(part), nominal_hz);
    if (last.time_s <= first.time_s)
        return std::nullopt;
    return (last.samples - first.samples) / (last.time_s - first.time_s);
}

std::optional<Time>
resumed_at(const std::vector<Arrival>& arrivals, Time from, Time to, double rate_hz)
{
    std::optional<Time> resumed;
    double samples = 0;
    for (const Arrival& arrival : arrivals) {
        if (arrival.time < from || arrival.time > to)
            continue;
        if (arrival.after_break) {
            resumed = never;
            samples = 0;
        }
        samples += static_cast<double>(arrival.samples);
        if (resumed)
            resumed = std::min(*resumed, arrival.time - seconds(samples / rate_hz));
    }
    return resumed;
}

double quantile(std::vector<double> values, double share)
{
    std::sort(values.begin(), values.end());
    return values.at(std::min(static_cast<size_t>(share * static_cast<double>(values.size())),
                              values.size() - 1));
}

} // namespace gr::hamnet70::app
