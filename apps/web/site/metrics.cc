// SPDX-License-Identifier: GPL-3.0-or-later
#include "web/site/metrics.h"

#include <fmt/core.h>
#include <nlohmann/json.hpp>

namespace gr::hamnet70::app::web {
namespace {

std::string as_label_value(const std::string& text)
{
    std::string escaped;
    for (const char c : text)
        escaped += c == '\n'               ? "\\n"
                   : c == '"' || c == '\\' ? std::string{ '\\', c }
                                           : std::string{ c };
    return escaped;
}

} // namespace

void Metrics::gauge(const std::string& name,
                    const char* help,
                    const Labels& labels,
                    const Json& value,
                    double scale)
{
    if (value.is_number())
        add(name, "gauge", help, labels, fmt::format("{:.10g}", scale * value.get<double>()));
}

void Metrics::counter(const std::string& name,
                      const char* help,
                      const Labels& labels,
                      const Json& value)
{
    if (value.is_number())
        add(name + "_total", "counter", help, labels, value.dump());
}

void Metrics::counters(const std::string& prefix, const Labels& labels, const Json& values)
{
    for (const auto& [key, value] : values.items()) {
        std::string name = prefix + key;
        std::replace(name.begin(), name.end(), '.', '_');
        // Prometheus takes these words for the metric's type and for a unit.
        for (const auto& [word, other] : { std::pair{ "counter", "count" }, { "bits", "bit" } })
            if (const size_t at = name.find(word); at != std::string::npos)
                name.replace(at, std::string_view(word).size(), other);
        counter(name, fmt::format("The count of {} in status.json.", key).c_str(), labels, value);
    }
}

void Metrics::add(const std::string& name,
                  const char* type,
                  const std::string& help,
                  const Labels& labels,
                  const std::string& value)
{
    std::string& family = d_families[name];
    if (family.empty())
        family =
            fmt::format("# HELP hamnet70_{0} {1}\n# TYPE hamnet70_{0} {2}\n", name, help, type);
    std::string pairs;
    for (const auto& [key, text] : labels)
        pairs += fmt::format("{}{}=\"{}\"", pairs.empty() ? '{' : ',', key, as_label_value(text));
    family += fmt::format("hamnet70_{}{}{} {}\n", name, pairs, pairs.empty() ? "" : "}", value);
}

std::string Metrics::text() const
{
    std::string all;
    for (const auto& family : d_families)
        all += family.second;
    return all;
}

} // namespace gr::hamnet70::app::web
