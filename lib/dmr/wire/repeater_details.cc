// SPDX-License-Identifier: GPL-3.0-or-later
#include "dmr/wire/repeater_details.h"

#include <algorithm>

namespace gr::hamnet70::dmr {
namespace {

using Details = RepeaterDetails;
constexpr std::array<std::pair<std::string Details::*, size_t>, 14> field_widths{
    { { &Details::callsign, 8 },
      { &Details::rx_frequency, 9 },
      { &Details::tx_frequency, 9 },
      { &Details::power, 2 },
      { &Details::colour_code, 2 },
      { &Details::latitude, 8 },
      { &Details::longitude, 9 },
      { &Details::height, 3 },
      { &Details::location, 20 },
      { &Details::description, 19 },
      { &Details::slots, 1 },
      { &Details::url, 124 },
      { &Details::software_id, 40 },
      { &Details::package_id, 40 } }
};

} // namespace

RepeaterDetails RepeaterDetails::parse(const Request& configuration)
{
    RepeaterDetails details;
    size_t offset = 0;
    for (const auto& [field, width] : field_widths) {
        details.*field = configuration.text(offset, width);
        offset += width;
    }
    return details;
}

Bytes RepeaterDetails::serialise() const
{
    Bytes body;
    for (const auto& [field, width] : field_widths) {
        const std::string& text = this->*field;
        size_t length = std::min(text.size(), width);
        while (length > 0 && (text[length] & 0xC0) == 0x80) // not in the middle of a character
            length--;
        append(body, as_bytes(text).first(length));
        body.insert(body.end(), width - length, ' ');
    }
    return body;
}

} // namespace gr::hamnet70::dmr
