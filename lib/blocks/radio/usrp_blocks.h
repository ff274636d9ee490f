// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/radio/radio_plan.h"

#include <gnuradio/runtime_types.h>

namespace gr::hamnet70 {

/// The key of the length tag that gr-uhd's sink must be told to obey.
inline constexpr const char* usrp_length_tag = "packet_len";

/// gr-uhd's source or sink, tuned, with the rate and centre that it reports.
struct UsrpStream {
    gr::basic_block_sptr block;
    double rate_hz = 0;
    double centre_hz = 0;
};

struct UsrpBlocks {
    UsrpStream source;
    UsrpStream sink; ///< no block if the radio only receives
    io::RadioInfo info;
};

/// The plug-in exports a function of this type.
using OpenUsrp = void(const driver_config& config, const RadioPlan& plan, UsrpBlocks& blocks);

} // namespace gr::hamnet70
