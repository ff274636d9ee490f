// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "common/time.h"

#include <cstdint>
#include <optional>

namespace gr::hamnet70::app {

/// One line on standard error that is drawn over, if that is a terminal.
class ProgressBar
{
public:
    ProgressBar();
    ~ProgressBar() { clear(); }

    bool enabled() const { return d_enabled; }
    /// Redraws ten times a second at most. The part done is not known for a pipe.
    void show(std::optional<double> part_done, double seconds, std::optional<uint64_t> frames);
    /// Call this before printing anything else.
    void clear();

private:
    bool d_enabled;
    bool d_visible = false;
    Time d_next_drawing{};
};

} // namespace gr::hamnet70::app
