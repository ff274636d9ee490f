// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <map>
#include <string>
#include <vector>

namespace gr::hamnet70::app {

enum class Verdict { note, ok, warning, failed };

/// One line of radio-check's report.
struct Finding {
    std::string topic;
    Verdict verdict = Verdict::note;
    std::string text;
    std::string advice;
    std::map<std::string, double> figures; ///< for JSON, each with its unit in its name
};

using Findings = std::vector<Finding>;

/// As aligned lines, with the advice below each.
std::string to_text(const Findings& findings);
/// One JSON object a line.
std::string to_json_lines(const Findings& findings);

} // namespace gr::hamnet70::app
