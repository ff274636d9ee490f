// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dmr/wire/homebrew_message.h"

#include <string>

namespace gr::hamnet70::dmr {

/// What a repeater says of itself in RPTC. Every field is text of a fixed width.
struct RepeaterDetails {
    std::string callsign;
    std::string rx_frequency;
    std::string tx_frequency;
    std::string power;
    std::string colour_code;
    std::string latitude;
    std::string longitude;
    std::string height;
    std::string location;
    std::string description;
    std::string slots; ///< "1" or "2" for that one alone, "3" for both, "4" for simplex
    std::string url;
    std::string software_id;
    std::string package_id;

    static RepeaterDetails parse(const Request& configuration);
    /// The body of RPTC. A field that is too long is cut.
    Bytes serialise() const;

    bool operator==(const RepeaterDetails&) const = default;
};

} // namespace gr::hamnet70::dmr
