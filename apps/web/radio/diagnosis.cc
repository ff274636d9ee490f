// SPDX-License-Identifier: GPL-3.0-or-later
#include "web/radio/diagnosis.h"

#include <fmt/core.h>
#include <nlohmann/json.hpp>

namespace gr::hamnet70::app::web {
namespace {

constexpr Duration diagnosis_span = seconds(10);
/// A station's figures count for so long after it was last heard.
constexpr double fresh_s = 30;
/// The peaks lie some 5 dB above the mean, so from here on they reach full scale.
constexpr double overdrive_dbfs = -5;
/// Of the symbol rate. The receiver searches to 0.2, so warm crystals may soon be beyond it.
constexpr double notable_offset = 0.06;
constexpr double band_centre_hz = 435e6;

bool is_fresh(const Json& station) { return station.at("last_heard_s").get<double>() < fresh_s; }

/// The station heard lately for which the measure is greatest.
template <typename Measure>
const Json* most(const Json& heard, const Measure& measure)
{
    const Json* found = nullptr;
    for (const Json& station : heard)
        if (is_fresh(station) && (found == nullptr || measure(station) > measure(*found)))
            found = &station;
    return found;
}

} // namespace

void Diagnosis::add(const Json& counters, Time now)
{
    d_readings.emplace_back(now, counters.get<std::map<std::string, double>>());
    while (d_readings.size() > 2 && now - d_readings[1].first >= diagnosis_span)
        d_readings.pop_front();
}

double Diagnosis::recent(const char* counter) const
{
    if (d_readings.empty() || !d_readings.front().second.contains(counter))
        return 0;
    return d_readings.back().second.at(counter) - d_readings.front().second.at(counter);
}

std::vector<std::string> Diagnosis::warnings(const Json& heard) const
{
    std::vector<std::string> warnings;
    check_level(heard, warnings);
    check_frequency(heard, warnings);
    check_reception(heard, warnings);
    return warnings;
}

void Diagnosis::check_level(const Json& heard, std::vector<std::string>& warnings) const
{
    const auto level = [](const Json& station) { return station.at("level_dbfs").get<double>(); };
    const Json* loudest = most(heard, level);
    std::string sign;
    if (loudest != nullptr && level(*loudest) > overdrive_dbfs)
        sign = fmt::format("{} arrives at {:.0f} dBFS", loudest->value("call", ""),
                           std::round(level(*loudest)) + 0.0);
    else if (recent("radio.samples_clipped") > 1e-3 * recent("radio.samples_received"))
        sign = "its samples clip";
    if (!sign.empty())
        warnings.push_back("The receiver is overdriven: " + sign +
                           ". Lower --rx-gain, or add attenuation.");
}

void Diagnosis::check_frequency(const Json& heard, std::vector<std::string>& warnings) const
{
    const auto distance = [](const Json& station) {
        return std::abs(station.at("cfo_hz").get<double>());
    };
    const Json* farthest = most(heard, distance);
    if (farthest == nullptr || distance(*farthest) < notable_offset * d_facts.symbol_rate_hz)
        return;
    const double offset_hz = farthest->at("cfo_hz");
    const double ppm = 1e6 * offset_hz / d_facts.frequency_hz.value_or(band_centre_hz);
    // A crystal that runs fast tunes us high, so that others seem low.
    warnings.push_back(fmt::format(
        "{} is off frequency by {:+.1f} ppm ({:+.1f} kHz{}). If the error is this radio's, "
        "set --ppm {:.1f}.",
        farthest->value("call", ""), ppm, offset_hz / 1e3,
        d_facts.frequency_hz ? "" : " at 435 MHz", d_facts.ppm - ppm));
}

void Diagnosis::check_reception(const Json& heard, std::vector<std::string>& warnings) const
{
    const double lost = recent("receiver.crc_failures");
    const double good = recent("receiver.frames");
    const bool has_listened =
        !d_readings.empty() && d_readings.back().first - d_readings.front().first >= diagnosis_span;
    if (lost >= 3 && lost > good / 2)
        warnings.push_back(fmt::format("{:.0f} % of the frames found cannot be decoded: the signal "
                                       "is too weak, distorted or disturbed.",
                                       100 * lost / (lost + good)));
    else if (d_facts.expects_frames && has_listened &&
             std::none_of(heard.begin(), heard.end(), is_fresh))
        warnings.emplace_back(
            "Nothing is heard. Check the antenna, the frequency, the symbol rate and the gain.");
}

} // namespace gr::hamnet70::app::web
