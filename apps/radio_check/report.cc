// SPDX-License-Identifier: GPL-3.0-or-later
#include "radio_check/report.h"

#include "common/text.h"

#include <array>
#include <fmt/core.h>
#include <nlohmann/json.hpp>

namespace gr::hamnet70::app {
namespace {

const char* name_of(Verdict verdict)
{
    constexpr std::array names{ "note", "ok", "warning", "failed" };
    return names.at(static_cast<size_t>(verdict));
}

} // namespace

std::string to_text(const Findings& findings)
{
    std::string text;
    for (const Finding& finding : findings) {
        text += fmt::format("{:<9}{:<11}{}\n",
                            finding.verdict == Verdict::note ? "" : name_of(finding.verdict),
                            finding.topic, printable(finding.text));
        if (!finding.advice.empty())
            text += fmt::format("{:20}-> {}\n", "", printable(finding.advice));
    }
    return text;
}

std::string to_json_lines(const Findings& findings)
{
    std::string text;
    for (const Finding& finding : findings) {
        nlohmann::ordered_json line{ { "topic", finding.topic },
                                     { "verdict", name_of(finding.verdict) },
                                     { "text", printable(finding.text) } };
        if (!finding.advice.empty())
            line["advice"] = printable(finding.advice);
        for (const auto& [name, value] : finding.figures)
            line[name] = value;
        text += line.dump() + "\n";
    }
    return text;
}

} // namespace gr::hamnet70::app
