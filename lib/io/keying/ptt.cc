// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/keying/ptt.h"

#include "common/require.h"
#include "common/text.h"

#include <fmt/core.h>

namespace gr::hamnet70::io {
namespace {

using Kind = Ptt::Kind;

constexpr unsigned rigctld_port = 4532;

/// Reads "[DEVICE:]NUMBER".
bool read_numbered(std::string_view text, unsigned highest, Ptt& ptt)
{
    const size_t colon = text.rfind(':');
    if (colon != text.npos)
        ptt.device = text.substr(0, colon);
    const auto number = parse_whole(colon == text.npos ? text : text.substr(colon + 1), highest);
    ptt.number = number.value_or(0);
    return number && !ptt.device.empty();
}

bool read_rigctld(std::string_view text, Ptt& ptt)
{
    ptt.device = text.empty() ? "localhost" : text;
    ptt.number = rigctld_port;
    if (text.find(':') != text.npos && !text.ends_with(']') && !read_numbered(text, 65535, ptt))
        return false;
    if (ptt.device.starts_with('[') && ptt.device.ends_with(']'))
        ptt.device = ptt.device.substr(1, ptt.device.size() - 2);
    return ptt.number > 0 && !ptt.device.empty() && !ptt.inverted;
}

bool read_gpio(std::string_view text, Ptt& ptt)
{
    if (!read_numbered(text, 65535, ptt))
        return false;
    if (parse_whole<uint16_t>(ptt.device))
        ptt.device = "gpiochip" + ptt.device;
    if (ptt.device.find('/') == std::string::npos)
        ptt.device = "/dev/" + ptt.device;
    return true;
}

bool read_line(std::string_view text, Ptt& ptt)
{
    if (const size_t comma = text.rfind(','); comma != text.npos) {
        ptt.inverted = to_lower(trim(text.substr(comma + 1))) == "inverted";
        if (!ptt.inverted)
            return false;
        text = trim(text.substr(0, comma));
    }
    const size_t colon = text.find(':');
    const std::string kind = to_lower(trim(text.substr(0, colon)));
    const std::string_view rest = colon == text.npos ? "" : trim(text.substr(colon + 1));
    if (kind == "rigctld") {
        ptt.kind = Kind::rigctld;
        return read_rigctld(rest, ptt);
    }
    if (kind == "rts" || kind == "dtr") {
        ptt.kind = kind == "rts" ? Kind::rts : Kind::dtr;
        ptt.device = rest;
        return !rest.empty();
    }
    if (kind == "gpio") {
        ptt.kind = Kind::gpio;
        return read_gpio(rest, ptt);
    }
    if (kind == "usrp-gpio") {
        ptt.kind = Kind::usrp_gpio;
        ptt.device = "FP0";
        return read_numbered(rest, 31, ptt);
    }
    ptt.kind = Kind::antenna_power;
    return kind == "antenna-power" && rest.empty() && !ptt.inverted;
}

Duration checked_time(const char* name, std::optional<double> time_s, Duration otherwise)
{
    require_range(name, time_s.value_or(0), 0, max_ptt_time_s);
    return time_s ? seconds(*time_s) : otherwise;
}

} // namespace

Ptt parse_ptt(const ptt_config& config, const PttNames& names)
{
    Ptt ptt{ .name = std::string(trim(config.line)) };
    const Duration lead = checked_time(names.lead, config.lead_s, default_ptt_lead);
    const Duration tail = checked_time(names.tail, config.tail_s, default_ptt_tail);
    require(!ptt.name.empty() || (config.lead_s.value_or(0) == 0 && config.tail_s.value_or(0) == 0),
            fmt::format("{} and {} need {}", names.lead, names.tail, names.line));
    if (ptt.name.empty() || to_lower(ptt.name) == "none")
        return ptt;

    require(read_line(ptt.name, ptt),
            fmt::format("{} must be rigctld:HOST:PORT, rts:DEVICE, dtr:DEVICE, gpio:CHIP:LINE, "
                        "usrp-gpio:[BANK:]PIN, antenna-power or none, and ',inverted' may follow "
                        "a pin; '{}' is none of these",
                        names.line, printable(ptt.name)));
    ptt.lead = lead;
    ptt.tail = tail;
    return ptt;
}

void require_line_of(const Ptt& ptt, Ptt::Kind own_line)
{
    require(!ptt.in_radio() || ptt.kind == own_line,
            fmt::format("the PTT line '{}' needs a {}", printable(ptt.name),
                        ptt.kind == Kind::usrp_gpio ? "USRP" : "HackRF"));
}

} // namespace gr::hamnet70::io
