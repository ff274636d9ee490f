// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "common/time.h"
#include "link/wire/frame.h"

// A station's callsign in plain ASCII, since the HAM-64 of the addresses may not count in law.

namespace gr::hamnet70::link {

/// A Connectionless frame to everyone. Throws std::invalid_argument if the text is no callsign.
Frame identification_frame(std::string_view callsign);

bool is_identification(const Frame& frame);

/// Says when to identify: within ten minutes of any transmission, and at the end.
class IdentificationTimer
{
public:
    void transmitted(Time now) { d_owed_since = std::min(d_owed_since, now); }
    void identified() { d_owed_since = never; }

    /// Whether something was sent since the last identification.
    bool owed() const { return d_owed_since != never; }
    /// Whether it should go with the next burst.
    bool due(Time now) const { return owed() && now - d_owed_since >= seconds(540); }
    /// Whether it cannot wait for a burst any more.
    bool overdue(Time now) const { return owed() && now - d_owed_since >= seconds(570); }

private:
    Time d_owed_since = never;
};

} // namespace gr::hamnet70::link
