// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/report/interference_json.h"

#include <cmath>
#include <nlohmann/json.hpp>

namespace gr::hamnet70::io {
namespace {

using Json = nlohmann::ordered_json;

double tenths(double value) { return std::round(10 * value) / 10; }

} // namespace

std::string to_json(const phy::InterferenceReport& report)
{
    const std::optional<double>& own = report.signal_dbfs;
    Json signals = Json::array();
    for (const phy::Interferer& other : report.interferers)
        signals.push_back(
            { { "kind", other.width_hz == 0 ? "carrier" : "modulated" },
              { "offset_hz", std::round(other.offset_hz) },
              { "width_hz", std::ceil(other.width_hz) },
              { "level_dbfs", tenths(other.level_dbfs) },
              { "above_signal_db", own ? Json(tenths(other.level_dbfs - *own)) : Json() } });
    return Json{
        { "signals", signals },
        { "impulses_per_s", tenths(report.impulses_per_s) },
        { "signal_dbfs", own ? Json(tenths(*own)) : Json() }
    }.dump();
}

phy::InterferenceReport parse_interference(std::string_view json)
{
    const Json all = Json::parse(json);
    phy::InterferenceReport report{ .impulses_per_s = all.at("impulses_per_s").get<double>() };
    if (const Json& own = all.at("signal_dbfs"); !own.is_null())
        report.signal_dbfs = own.get<double>();
    for (const Json& other : all.at("signals"))
        report.interferers.push_back({ .offset_hz = other.at("offset_hz").get<double>(),
                                       .width_hz = other.at("width_hz").get<double>(),
                                       .level_dbfs = other.at("level_dbfs").get<double>() });
    return report;
}

} // namespace gr::hamnet70::io
