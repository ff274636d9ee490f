// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/common/config.h"

#include <gnuradio/hamnet70/mac.h>

namespace gr::hamnet70 {

/// The mac block's parameters, merged with its station config and checked.
struct MacSetup {
    link::Config link;
    std::string lease_file; ///< empty for none

    /// Throws std::invalid_argument.
    explicit MacSetup(const mac_config& parameters);
};

/// Objects become dictionaries, arrays vectors, strings symbols and null nil.
pmt::pmt_t json_to_pmt(const std::string& text);

} // namespace gr::hamnet70
