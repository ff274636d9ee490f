// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/network/mac_setup.h"

#include "common/require.h"
#include "io/config/lease_file.h"
#include "io/config/station_config.h"
#include "io/config/station_key.h"
#include "phy/tx/burst.h"

#include <nlohmann/json.hpp>
#include <random>

namespace gr::hamnet70 {
namespace {

mac_config without_needless_fallbacks(mac_config parameters, const io::StationConfig& file)
{
    const auto yield = [&](const char* name, auto& parameter, bool is_in_file) {
        if (std::erase(parameters.fallbacks, name) > 0 && is_in_file)
            parameter = {};
    };
    const link::Config unset;
    const bool has_pool = file.link.digipeater.pool.v4 || file.link.digipeater.pool.v6;
    yield("role", parameters.role, file.role.has_value());
    yield("call", parameters.call, file.link.call != unset.call);
    yield("ipv4", parameters.ipv4, has_pool);
    yield("ipv6", parameters.ipv6, has_pool);
    yield("symbol_rate", parameters.symbol_rate, file.link.symbol_rate_hz != unset.symbol_rate_hz);
    yield("reply_delay", parameters.reply_delay, file.link.reply_delay != unset.reply_delay);
    yield("modcod", parameters.modcod, file.link.modcod.has_value());
    require(parameters.fallbacks.empty(),
            "fallbacks may name only role, call, ipv4, ipv6, symbol_rate, reply_delay and modcod");
    return parameters;
}

std::optional<link::Key> read_secret_key(const io::StationConfig& file, link::Role role)
{
    const auto& path = role == link::Role::client ? file.client_key_file : file.digipeater_key_file;
    try {
        return path.empty() ? std::nullopt : std::optional(io::read_station_key(path));
    } catch (const std::runtime_error& error) {
        throw std::invalid_argument(std::string(name_of(role)) + ".key_file: " + error.what());
    }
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
        return make_text(json.get<std::string>());
    if (json.is_boolean())
        return pmt::from_bool(json.get<bool>());
    if (json.is_number_integer())
        return pmt::from_uint64(json.get<uint64_t>());
    return json.is_number() ? pmt::from_double(json.get<double>()) : pmt::PMT_NIL;
}

} // namespace

mac_config with_parsed_config(mac_config config)
{
    if (!config.parsed)
        config.parsed = std::make_shared<const io::StationConfig>(
            config.config_text.empty() && !config.config.empty()
                ? io::read_station_config(config.config)
                : io::parse_station_config(config.config_text,
                                           config.config.empty() ? "config_text" : config.config));
    return config;
}

void mac_config::validate() const { const MacSetup checked(*this); }

MacSetup::MacSetup(const mac_config& given)
{
    const auto parsed = with_parsed_config(given).parsed;
    const io::StationConfig& file = *parsed;
    const mac_config parameters = without_needless_fallbacks(given, file);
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
    if (!parameters.modcod.empty())
        set_modcod(parameters.modcod);
    link.secret_key = read_secret_key(file, link.role);
    link.seed = std::random_device()();
    link.validate();

    if (link.role == link::Role::digipeater)
        lease_file =
            file.lease_file.value_or(parameters.keep_leases ? io::default_lease_file(link) : "");
}

void MacSetup::set_modcod(const std::string& name)
{
    const auto modcod = phy::parse_modcod(name);
    require(modcod || name == "auto", "modcod must be auto, " + phy::modcod_choices());
    require(!modcod || !phy::is_ladder(*modcod) || link.uses_ladder(),
            "modcod must be auto, qpsk or 16qam while the link's extensions are off");
    link.modcod = modcod;
}

std::optional<link::RadioReport> MacSetup::radio_report(const Metadata& tx_done) const
{
    if (!tx_done.has("deaf_time_s"))
        return std::nullopt;
    const auto time = [&](const char* key, Duration given) {
        return given > Duration() ? given
                                  : seconds(std::clamp(tx_done.number(key).value_or(0), 0.0, 2.0));
    };
    const Duration reply_delay = time("reply_delay_s", link.reply_delay);
    // The peer is taken to pause as we do.
    const Duration latency =
        link.radio_latency > Duration() ? link.radio_latency : time("latency_s", {}) + reply_delay;
    return link::RadioReport{
        .deaf_time = time("deaf_time_s", link.deaf_time),
        .assumed_deaf_time = reply_delay,
        .radio_latency = latency,
        .ptt_lead = time("ptt_lead_s", link.ptt_lead),
        .ptt_tail = time("ptt_tail_s", link.ptt_tail),
        .max_backoff_db = std::clamp(tx_done.number("max_backoff_db").value_or(0), 0.0, 255.0),
        .noise_dbfs = tx_done.number("noise_dbfs"),
    };
}

pmt::pmt_t to_message(const link::RadioOrders& orders)
{
    return Metadata()
        .set_number("shift_hz", orders.shift_hz)
        .set_number("backoff_db", orders.backoff_db)
        .set_integer("listen_to", static_cast<int64_t>(orders.listen_to.value()))
        .dict();
}

pmt::pmt_t json_to_pmt(const std::string& text) { return to_pmt(nlohmann::json::parse(text)); }

} // namespace gr::hamnet70
