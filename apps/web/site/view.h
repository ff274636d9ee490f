// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "common/time.h"

#include <nlohmann/json_fwd.hpp>
#include <string>

namespace gr::hamnet70::app::web {

using Json = nlohmann::ordered_json;

/// What one open page has asked for, and how far it has been told.
struct Viewer {
    enum class Mode { overview, spectrum, aim };

    Mode mode = Mode::overview;
    std::string selected; ///< the peer whose graphs it shows, or what it looks for
    std::string graphed;  ///< the peer whose history it has
    Time history_until = Time::min();
    Time state_due = Time::min();
    uint64_t frames_seen = 0;
    uint64_t events_seen = 0;
    uint64_t symbols_seen = 0;
};

/// What a command shows on the web. These functions are called from the server's thread alone.
class View
{
public:
    virtual ~View() = default;

    /// Takes in what has happened. Called twice a second, and before each of the others.
    virtual void advance(Time now) = 0;

    /// For /status.json.
    virtual Json status(Time now) = 0;
    /// For /metrics.
    virtual std::string metrics(Time now) = 0;
    /// The page's next update, of which lists hold only what this viewer has not seen.
    virtual Json update(Viewer& viewer, Time now) = 0;
};

} // namespace gr::hamnet70::app::web
