// SPDX-License-Identifier: GPL-3.0-or-later
#include "cli/options.h"
#include "cli/table.h"
#include "phy/format/packet_format.h"

#include <cmath>
#include <nlohmann/json.hpp>

namespace gr::hamnet70::app::modcods_command {
namespace {

double threshold_db(phy::Modcod modcod)
{
    return std::round(100 * phy::threshold_db(modcod, modcod->max_frame_bytes)) / 100;
}

std::string json_lines()
{
    std::string lines;
    for (const phy::Modcod modcod : phy::all_modcods) {
        const nlohmann::ordered_json row{ { "name", modcod->name },
                                          { "max_frame_bytes", modcod->max_frame_bytes },
                                          { "esn0_db", threshold_db(modcod) },
                                          { "bits_per_symbol", phy::net_bits_per_symbol(modcod) } };
        lines += row.dump() + '\n';
    }
    return lines;
}

std::string table()
{
    std::vector<std::vector<std::string>> rows{ { "MODCOD", "Code rate", "Bits a symbol",
                                                  "Longest frame", "Es/N0 for 10% loss" } };
    for (const phy::Modcod modcod : phy::all_modcods)
        rows.push_back({ std::string(modcod->name),
                         fmt::format("{}/{}", modcod->code.data_bits, modcod->code.coded_bits),
                         fmt::format("{:.2f}", phy::net_bits_per_symbol(modcod)),
                         fmt::format("{} bytes", modcod->max_frame_bytes),
                         fmt::format("{:.1f} dB", threshold_db(modcod)) });
    return format_table(rows, 1);
}

int run(Options& options)
{
    bool json = false;
    options
        .describe(
            "Lists the modulations and codes, by the names that options and PDUs take.\n"
            "Bits a symbol are the frame's own, without the code's. The Es/N0 is for the\n"
            "longest frame in white noise. Those with a rate in their name have an LDPC code,\n"
            "and are our own extension: a station uses them only with peers that know them.")
        .flag("json", json, "print one JSON object for each")
        .parse();
    print_result(json ? json_lines() : table());
    return 0;
}

const CommandRegistration registration({ "modcods", "List the MODCODs and what they need", run });

} // namespace
} // namespace gr::hamnet70::app::modcods_command
