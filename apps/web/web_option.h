// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "cli/options.h"
#include "service/listener.h"

namespace gr::hamnet70::app::web {

inline void add_web_option(Options& options, std::optional<ListenAddress>& address)
{
    options.custom("web", "[ADDRESS:]PORT",
                   "serve a page, /status.json and /metrics; the address defaults to 127.0.0.1",
                   [&address](const std::string& word) { address = ListenAddress::parse(word); });
}

/// For a config's key, which `where` names in an error.
inline ListenAddress parse_web_key(const std::string& where, std::string_view text)
{
    try {
        return ListenAddress::parse(text);
    } catch (const std::invalid_argument& error) {
        throw UsageError(where + ": " + error.what());
    }
}

} // namespace gr::hamnet70::app::web
