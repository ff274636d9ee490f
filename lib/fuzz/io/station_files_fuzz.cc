// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/config/lease_file.h"
#include "io/config/station_config.h"
#include "io/config/station_key.h"

#include <cstdlib>
#include <stdexcept>

using namespace gr::hamnet70;

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size)
{
    const std::string text(reinterpret_cast<const char*>(data), size);
    try {
        link::Config config = io::parse_station_config(text, "fuzz").link;
        config.role = link::Role::digipeater;
        config.digipeater.default_the_pools();
        config.validate();
    } catch (const std::invalid_argument&) {
    }
    try {
        io::parse_station_key("hamnet70-station-key " + text);
    } catch (const std::runtime_error&) {
    }
    std::vector<link::Lease> leases;
    try {
        leases = io::parse_leases("hamnet70-leases 1\n" + text);
    } catch (const std::runtime_error&) {
    }
    if (io::parse_leases(io::format_leases(leases)) != leases)
        std::abort();
    return 0;
}
