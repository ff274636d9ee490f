// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/radio/radio_plan.h"
#include "common/require.h"

#include <gnuradio/runtime_types.h>

namespace gr::hamnet70 {

/// The key of the length tag that the driver's sink must be told to obey.
inline constexpr const char* driver_length_tag = "packet_len";

/// A driver's source or sink, tuned, with the rate and centre that it reports.
struct DriverStream {
    gr::basic_block_sptr block;
    double rate_hz = 0;
    double centre_hz = 0;
};

struct DriverBlocks {
    DriverStream source;
    DriverStream sink; ///< no block if the radio only receives
};

/// Opens a driver. The USRP plug-in exports a function of this type.
using OpenDriver = void(const driver_config& config, const RadioPlan& plan, DriverBlocks& blocks);

/// The gain if given and within the radio's range, which drivers would silently clip to.
inline double choose_gain(const char* name,
                          std::optional<double> gain_db,
                          double low_db,
                          double high_db,
                          double default_share)
{
    if (gain_db)
        require_range(name, *gain_db, low_db, high_db);
    return gain_db.value_or(low_db + default_share * (high_db - low_db));
}

} // namespace gr::hamnet70
