// SPDX-License-Identifier: GPL-3.0-or-later
#include "air/band_options.h"

#include "common/text.h"

#include <fmt/core.h>

namespace gr::hamnet70::app {
namespace {

using Config = sim::InterferenceConfig;

/// Numbers between commas; those after the first `least` may be left out. False for "off".
bool read_numbers(std::string_view word,
                  size_t least,
                  std::initializer_list<double*> fields,
                  const char* example)
{
    if (to_lower(word) == "off")
        return false;
    size_t count = 0;
    size_t start = 0;
    for (; count < fields.size() && start <= word.size(); count++) {
        const size_t end = std::min(word.find(',', start), word.size());
        const auto number = parse_quantity(word.substr(start, end - start));
        if (!number)
            break;
        *fields.begin()[count] = *number;
        start = end + 1;
    }
    if (count < least || start <= word.size())
        throw UsageError(
            fmt::format("'{}' is neither off nor numbers such as {}", printable(word), example));
    return true;
}

} // namespace

void add_path_options(Options& options, sim::MultipathConfig& multipath, Config& band)
{
    options.group("Echoes").custom(
        "terrain", "NAME[,KM/H]", "clear, country, town or hills, and the speed there (default 0)",
        [&multipath](const std::string& word) {
            const size_t comma = word.find(',');
            const std::string name = word.substr(0, comma);
            const auto terrain = sim::parse_terrain(to_lower(name) == "off" ? "clear" : name);
            const auto speed =
                comma == std::string::npos ? 0 : parse_quantity(word.substr(comma + 1));
            if (!terrain || !speed)
                throw UsageError(
                    "use clear, country, town or hills, with a speed in km/h if it moves: town,50");
            if (terrain == sim::Terrain::clear && speed != 0)
                throw UsageError("a clear path does not fade; for a car in the open, use country");
            multipath = { *terrain, *speed };
        });
    options.group("Other users of the band, at DB above a burst; each also takes 'off'")
        .custom(
            "carrier", "HZ,DB[,HZ/S]", "a carrier, and its drift; may be repeated",
            [&band](const std::string& word) {
                Config::Carrier carrier;
                if (read_numbers(word, 2,
                                 { &carrier.offset_hz, &carrier.level_db, &carrier.drift_hz_per_s },
                                 "21.3k,10"))
                    band.carriers.push_back(carrier);
            })
        .repeatable()
        .custom("fm", "HZ,DB[,HZ]", "FM voice, and its deviation (default 3k); may be repeated",
                [&band](const std::string& word) {
                    Config::Voice voice;
                    if (read_numbers(word, 2,
                                     { &voice.offset_hz, &voice.level_db, &voice.deviation_hz },
                                     "-25k,6"))
                        band.voices.push_back(voice);
                })
        .repeatable()
        .custom("dmr", "HZ,DB[,SLOTS[,HZ]]",
                "a DMR repeater, or with 1 slot a handheld, and its Doppler shift; may be repeated",
                [&band](const std::string& word) {
                    Config::Dmr station;
                    if (read_numbers(word, 2,
                                     { &station.offset_hz, &station.level_db, &station.slots,
                                       &station.doppler_hz },
                                     "12k,0"))
                        band.dmr_stations.push_back(station);
                })
        .repeatable()
        .custom(
            "impulses", "RATE,DB", "so many spikes a second, at random times",
            [&band](const std::string& word) {
                read_numbers(word, 2, { &band.impulses.per_s, &band.impulses.level_db }, "100,25");
            });
}

void add_band_options(Options& options, sim::AirConditions& conditions)
{
    add_path_options(options, conditions.multipath, conditions.interference);
    options.group("Fading without echoes")
        .custom("fading", "HZ[,DB]",
                "Doppler shift, and the direct path over the scattered ones (default none)",
                [&fading = conditions.fading](const std::string& word) {
                    read_numbers(word, 1, { &fading.doppler_hz, &fading.direct_db }, "20,10");
                })
        .group("The stations' computers")
        .custom("stalls", "RATE,SECONDS",
                "each stalls so many times a second, for so long on average; or 'off'",
                [&stalls = conditions.stalls](const std::string& word) {
                    read_numbers(word, 2, { &stalls.per_s, &stalls.mean_s }, "2,30ms");
                });
}

} // namespace gr::hamnet70::app
