// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/common/pdu.h"
#include "link/common/config.h"
#include "link/radio/radio_orders.h"

#include <gnuradio/hamnet70/mac.h>

namespace gr::hamnet70 {

/// The mac block's parameters, merged with its station config and checked.
struct MacSetup {
    link::Config link;
    std::string lease_file; ///< empty for none

    /// Throws std::invalid_argument.
    explicit MacSetup(const mac_config& given);

    /// "auto" lets it follow the link. Throws std::invalid_argument.
    void set_modcod(const std::string& name);

    /// What a radio block's tx_done tells, except where a time above zero was set here. Nothing if
    /// it is from a block that does not tell.
    std::optional<link::RadioReport> radio_report(const Metadata& tx_done) const;
};

/// Throws std::invalid_argument, or std::runtime_error if the file cannot be read.
mac_config with_parsed_config(mac_config config);

/// For a radio block's port `command`.
pmt::pmt_t to_message(const link::RadioOrders& orders);

/// Objects become dictionaries, arrays vectors, strings as make_text() has it and null nil.
pmt::pmt_t json_to_pmt(const std::string& text);

} // namespace gr::hamnet70
