// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/common/pdu.h"
#include "phy/rx/detect/preamble_finder.h"

namespace gr::hamnet70 {

inline constexpr const char* preamble_tag_key = "preamble";

/// The value of the tag that stands at `tag_position` for this preamble.
inline pmt::pmt_t to_preamble_tag(const phy::Acquisition& acquisition, int64_t tag_position)
{
    return Metadata()
        .set_number("start", acquisition.position - static_cast<double>(tag_position))
        .set_number("frequency", acquisition.frequency)
        .set_number("phase", std::arg(acquisition.gain))
        .set_number("level_dbfs", 20 * std::log10(std::abs(acquisition.gain)))
        .set_number("esn0_db", -10 * std::log10(acquisition.noise))
        .dict();
}

/// Nothing unless all keys are there and in range.
inline std::optional<phy::Acquisition> parse_preamble_tag(const pmt::pmt_t& value,
                                                          int64_t tag_position)
{
    const Metadata meta = Metadata::parse(value).value_or(Metadata());
    bool valid = true;
    const auto number = [&](const char* key, double low, double high) {
        const double found = meta.number(key).value_or(low - 1);
        valid = valid && found >= low && found <= high;
        return std::clamp(found, low, high);
    };
    const phy::Acquisition acquisition{
        .position = static_cast<double>(tag_position) +
                    number("start", -phy::PreambleFinder::max_report_delay, 0),
        .frequency = number("frequency", -10, 10),
        .gain = std::polar(std::pow(10, number("level_dbfs", -750, 750) / 20),
                           number("phase", -10, 10)),
        .noise = static_cast<float>(std::pow(10, -number("esn0_db", -30, 60) / 10)),
    };
    return valid ? std::optional(acquisition) : std::nullopt;
}

} // namespace gr::hamnet70
