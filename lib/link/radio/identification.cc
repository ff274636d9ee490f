// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/radio/identification.h"

#include "common/require.h"
#include "common/text.h"

namespace gr::hamnet70::link {
namespace {

constexpr size_t max_identification_bytes = 32;

/// The callsign as an address or, if its additions make it too long for one, its longest part.
std::optional<Address> address_for(std::string_view text)
{
    if (const auto whole = Address::parse(text); whole && whole->is_callsign())
        return whole;
    const size_t cut = text.find_first_of("/-");
    if (cut == std::string_view::npos)
        return std::nullopt;
    const std::string_view rest = text.substr(cut + 1);
    return address_for(cut > rest.find_first_of("/-") || cut >= rest.size() ? text.substr(0, cut)
                                                                            : rest);
}

} // namespace

Frame identification_frame(std::string_view callsign)
{
    const std::string text = to_upper(trim(callsign));
    const auto address = text.size() <= max_identification_bytes ? address_for(text) : std::nullopt;
    require(address.has_value(), "callsign: '" + printable(callsign) + "' is no callsign");
    Frame frame{ .type = FrameType::connectionless,
                 .src = *address,
                 .dst = Address::broadcast(),
                 .payload = { connectionless_protocol::identification } };
    std::copy(text.begin(), text.end(), std::back_inserter(frame.payload));
    return frame;
}

// The protocol number is one for experiments, so a frame that merely has it may be someone's data.
bool is_identification(const Frame& frame)
{
    return frame.type == FrameType::connectionless && !frame.payload.empty() &&
           frame.payload[0] == connectionless_protocol::identification &&
           frame.payload.size() <= 1 + max_identification_bytes &&
           address_for(std::string(frame.payload.begin() + 1, frame.payload.end())) == frame.src;
}

} // namespace gr::hamnet70::link
