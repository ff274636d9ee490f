// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "cli/options.h"

namespace gr::hamnet70::app {

struct CaptureSettings {
    std::string path; ///< empty for none
    double max_bytes = 250e6;

    void add_options(Options& options)
    {
        options.text("pcap", "FILE", path, "capture the frames for Wireshark, to a file or a FIFO")
            .quantity("pcap-limit", "BYTES", max_bytes,
                      "at this size the file becomes FILE.1 and is begun anew; 0 for no limit");
    }
};

} // namespace gr::hamnet70::app
