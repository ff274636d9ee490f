// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "io/keying/guardian.h"
#include "io/keying/key_line.h"

namespace gr::hamnet70::io {

/// A KeyLine that a guardian process owns and switches for us. The guardian releases it when we
/// die, and when we hang or are suspended while it is keyed.
///
/// Every call throws std::runtime_error with the line's name and the reason.
class GuardedLine
{
public:
    /// Opens and releases the line, which proves that it works.
    explicit GuardedLine(const Ptt& ptt);

    void key(Duration at_most);
    void release();

private:
    void expect_success(const char* action);

    const Ptt d_ptt;
    Guardian d_guardian;
    int d_unanswered = 0;
};

} // namespace gr::hamnet70::io
