// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "common/require.h"

#include <optional>

namespace gr::hamnet70::io {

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

} // namespace gr::hamnet70::io
