// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/ip/leases.h"

namespace gr::hamnet70::io {

std::string format_leases(const std::vector<link::Lease>& leases);
/// Throws std::runtime_error.
std::vector<link::Lease> parse_leases(std::string_view text);

struct SavedLeases {
    std::vector<link::Lease> leases;
    std::string damage; ///< as read_state_file() tells it
};

/// No leases if there is no such file. Throws std::runtime_error, with the path, for one that was
/// edited wrongly or is of another kind.
SavedLeases read_leases(const std::string& path);
/// Makes the folder if need be.
void write_leases(const std::string& path, const std::vector<link::Lease>& leases);

/// A file in the service's or the user's state folder, named after callsign and pool so that
/// digipeaters on one machine keep apart. Empty if there is no such folder.
std::string default_lease_file(const link::Config& config);

} // namespace gr::hamnet70::io
