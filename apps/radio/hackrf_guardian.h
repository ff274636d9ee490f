// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "io/file/file_descriptor.h"

namespace gr::hamnet70::app {

/// A HackRF stays keyed when its program is killed or crashes in the middle of a burst. This is
/// a child process that then turns it off. Create it before the HackRF is opened, and destroy it
/// after that is closed.
class HackrfGuardian
{
public:
    explicit HackrfGuardian(const std::string& serial);
    ~HackrfGuardian();

private:
    io::FileDescriptor d_lifeline;
    pid_t d_child = -1;
};

} // namespace gr::hamnet70::app
