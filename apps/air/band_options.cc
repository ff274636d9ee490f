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

void add_band_options(Options& options, sim::AirConditions& conditions)
{
    Config& band = conditions.interference;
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
        .custom(
            "impulses", "RATE,DB", "so many spikes a second, at random times",
            [&band](const std::string& word) {
                read_numbers(word, 2, { &band.impulses.per_s, &band.impulses.level_db }, "100,25");
            })
        .custom("fading", "HZ[,DB]",
                "Doppler shift, and the direct path over the scattered ones (default none)",
                [&fading = conditions.fading](const std::string& word) {
                    read_numbers(word, 1, { &fading.doppler_hz, &fading.direct_db }, "20,10");
                });
}

} // namespace gr::hamnet70::app
