// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/network/mac_setup.h"

#include "common/require.h"
#include "io/config/lease_file.h"
#include "io/config/station_config.h"
#include "phy/tx/burst.h"

#include <nlohmann/json.hpp>
#include <random>

namespace gr::hamnet70 {
namespace {

io::StationConfig read_config(const mac_config& parameters)
{
    if (parameters.config_text.empty() && !parameters.config.empty())
        return io::read_station_config(parameters.config);
    return io::parse_station_config(parameters.config_text,
                                    parameters.config.empty() ? "config_text" : parameters.config);
}

Duration checked_delay(const char* name, double value_s)
{
    require_range(name, value_s, 0, 2);
    return seconds(value_s);
}

/// What the radio and the transmitter do around each burst.
void set_burst_timing(const mac_config& parameters, link::Config& link)
{
    const auto set_time = [](const char* name, std::optional<double> value_s, Duration& time) {
        time = checked_delay(name, value_s.value_or(to_seconds(time)));
    };
    set_time("deaf_time", parameters.deaf_time, link.deaf_time);
    set_time("ptt_lead", parameters.ptt_lead, link.ptt_lead);
    set_time("ptt_tail", parameters.ptt_tail, link.ptt_tail);

    const auto set_length = [](const char* name, std::optional<int> value, size_t& symbols) {
        require(value.value_or(0) >= 0, std::string(name) + " must not be negative");
        symbols = value ? static_cast<size_t>(*value) : symbols;
    };
    set_length("ramp_up", parameters.ramp_up, link.shape.ramp_up);
    set_length("idle", parameters.idle, link.shape.idle);
    set_length("ramp_down", parameters.ramp_down, link.shape.ramp_down);
    phy::check_shape(link.shape);
}

pmt::pmt_t to_pmt(const nlohmann::json& json)
{
    if (json.is_object()) {
        pmt::pmt_t dict = pmt::make_dict();
        for (const auto& [key, value] : json.items())
            dict = pmt::dcons(pmt::cons(pmt::intern(key), to_pmt(value)), dict);
        return dict;
    }
    if (json.is_array()) {
        pmt::pmt_t vector = pmt::make_vector(json.size(), pmt::PMT_NIL);
        for (size_t i = 0; i < json.size(); i++)
            pmt::vector_set(vector, i, to_pmt(json[i]));
        return vector;
    }
    if (json.is_string())
        return pmt::intern(json.get<std::string>());
    if (json.is_boolean())
        return pmt::from_bool(json.get<bool>());
    if (json.is_number_integer())
        return pmt::from_uint64(json.get<uint64_t>());
    return json.is_number() ? pmt::from_double(json.get<double>()) : pmt::PMT_NIL;
}

} // namespace

MacSetup::MacSetup(const mac_config& parameters)
{
    const io::StationConfig file = read_config(parameters);
    link = file.link;
    require(file.role || !parameters.role.empty(), "role: digipeater or client is needed");
    link.role = parameters.role.empty() ? *file.role : link::require_role("role", parameters.role);
    if (!parameters.call.empty())
        link.call = link::require_callsign("call", parameters.call);
    if (!parameters.ipv4.empty())
        link.digipeater.pool.v4 = link::require_ip_prefix("ipv4", parameters.ipv4);
    if (!parameters.ipv6.empty())
        link.digipeater.pool.v6 = link::require_ip_prefix("ipv6", parameters.ipv6);
    link.digipeater.default_the_pools();
    link.symbol_rate_hz = parameters.symbol_rate.value_or(link.symbol_rate_hz);
    if (parameters.reply_delay)
        link.reply_delay = checked_delay("reply_delay", *parameters.reply_delay);
    link.radio_latency = checked_delay("radio_latency", parameters.radio_latency);
    set_burst_timing(parameters, link);
    link.extensions = parameters.extensions.value_or(link.extensions);
    link.seed = std::random_device()();
    link.validate();

    if (link.role == link::Role::digipeater)
        lease_file =
            file.lease_file.value_or(parameters.keep_leases ? io::default_lease_file(link) : "");
}

pmt::pmt_t json_to_pmt(const std::string& text) { return to_pmt(nlohmann::json::parse(text)); }

} // namespace gr::hamnet70
