// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "web/site/view.h"

#include <map>
#include <vector>

namespace gr::hamnet70::app::web {

/// Collects figures, and writes them in Prometheus's text format. All names get "hamnet70_".
class Metrics
{
public:
    using Labels = std::vector<std::pair<const char*, std::string>>;

    /// A value that is no number is left out.
    void gauge(const std::string& name,
               const char* help,
               const Labels& labels,
               const Json& value,
               double scale = 1);
    /// The name gets "_total".
    void
    counter(const std::string& name, const char* help, const Labels& labels, const Json& value);
    /// A counter for each member of the object, under its name.
    void counters(const std::string& prefix, const Labels& labels, const Json& values);

    std::string text() const;

private:
    void add(const std::string& name,
             const char* type,
             const std::string& help,
             const Labels& labels,
             const std::string& value);

    std::map<std::string, std::string> d_families;
};

} // namespace gr::hamnet70::app::web
