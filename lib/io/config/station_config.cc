// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/config/station_config.h"

#include "common/require.h"
#include "common/text.h"
#include "io/config/toml_table.h"
#include "io/file/text_file.h"
#include "io/keying/ptt.h"
#include "link/keys/handshake.h"

#include <algorithm>
#include <filesystem>

namespace gr::hamnet70::io {
namespace {

template <typename Value>
void take(Value& setting, const std::optional<Value>& value)
{
    setting = value.value_or(setting);
}

std::optional<Duration> duration(TomlTable& table, const std::string& key)
{
    const auto value = table.quantity(key);
    return value ? std::optional(seconds(*value)) : std::nullopt;
}

/// `check` is one of link's require_...() functions.
template <typename Check>
auto checked(TomlTable& table, const std::string& key, Check check)
{
    const auto text = table.text(key);
    return text ? std::optional(check(table.where(key), *text)) : std::nullopt;
}

template <typename Check>
auto checked_list(TomlTable& table, const std::string& key, Check check)
{
    std::vector<decltype(check("", ""))> values;
    for (const std::string& text : table.texts(key))
        values.push_back(check(table.where(key), text));
    return values;
}

std::string require_pattern(std::string_view where, std::string_view text)
{
    std::string example(text);
    std::replace_if(
        example.begin(), example.end(), [](char c) { return c == '*' || c == '?'; }, 'A');
    require(link::Address::from_callsign(trim(example)).has_value(),
            std::string(where) + ": '" + printable(text) +
                "' is not a callsign, with or without * and ?");
    return to_upper(trim(text));
}

void read_link(TomlTable table, link::Config& config)
{
    take(config.extensions, table.flag("extensions"));
    take(config.selective_repeat, table.flag("selective_repeat"));
    take(config.ladder, table.flag("ladder"));
    take(config.power_control, table.flag("power_control"));
    take(config.compact_calls, table.flag("compact_calls"));
    take(config.follow_frequency, table.flag("follow_frequency"));
    if (const auto name = table.text("modcod"); name && to_lower(trim(*name)) != "auto") {
        config.modcod = phy::parse_modcod(trim(*name));
        require(config.modcod.has_value(),
                table.where("modcod") + " must be auto, " + phy::modcod_choices());
    }
    config.burst_frames = table.count("burst_frames");
    config.frame_bytes = table.count("frame_bytes");
    config.max_burst = duration(table, "max_burst");
    take(config.timeout, duration(table, "timeout"));
    take(config.queue_bytes, table.count("queue_bytes"));
    take(config.thin_acks, table.flag("thin_acks"));
    table.refuse_unknown_keys();
}

void read_reservations(TomlTable clients, link::DigipeaterConfig& config)
{
    for (const std::string& call : clients.keys()) {
        TomlTable table = clients.table(call);
        config.reservations.push_back({ link::require_callsign(clients.where(call), call),
                                        { checked(table, "ipv4", link::require_ip_address),
                                          checked(table, "ipv6", link::require_ip_address) },
                                        checked_list(table, "subnets", link::require_ip_prefix),
                                        table.flag("router").value_or(false),
                                        checked(table, "key", link::require_public_key) });
        table.refuse_unknown_keys();
    }
}

void read_digipeater(TomlTable table, StationConfig& station)
{
    link::DigipeaterConfig& config = station.link.digipeater;
    config.pool = { checked(table, "ipv4", link::require_ip_prefix),
                    checked(table, "ipv6", link::require_ip_prefix) };
    config.dns = checked_list(table, "dns", link::require_ip_address);
    config.routes = checked_list(table, "routes", link::require_ip_prefix);
    take(config.require_keys, table.flag("require_keys"));
    take(station.digipeater_key_file, table.text("key_file"));
    config.allow = checked_list(table, "allow", require_pattern);
    config.deny = checked_list(table, "deny", require_pattern);
    take(config.max_clients, table.count("max_clients"));
    take(config.client_to_client, table.flag("client_to_client"));
    take(config.multicast_bit_rate, table.quantity("multicast_rate"));
    take(config.beacon_interval, duration(table, "beacon_interval"));
    take(config.max_poll_interval, duration(table, "max_poll_interval"));
    take(config.max_turnaround, duration(table, "max_turnaround"));
    station.lease_file = table.text("lease_file");
    read_reservations(table.table("clients"), config);
    table.refuse_unknown_keys();
}

void read_client(TomlTable table, StationConfig& station)
{
    link::Config& config = station.link;
    take(station.client_key_file, table.text("key_file"));
    config.digipeater_keys = checked_list(table, "digipeater_key", link::require_public_key);
    config.only_digipeater = checked(table, "digipeater", link::require_callsign);
    table.refuse_unknown_keys();
}

void read_tun(TomlTable table, StationConfig& station)
{
    take(station.tun, table.text("name"));
    take(station.mtu, table.count("mtu"));
    take(station.default_route, table.flag("default_route"));
    take(station.accept_routes, table.flag("accept_routes"));
    take(station.use_dns, table.flag("dns"));
    for (const link::IpPrefix& route : checked_list(table, "routes", link::require_ip_prefix))
        station.routes.push_back(route.to_string());
    table.refuse_unknown_keys();
}

void read_radio(TomlTable table, StationConfig& station)
{
    take(station.link.symbol_rate_hz, table.quantity("symbol_rate"));
    take(station.link.reply_delay, duration(table, "reply_delay"));
    take(station.link.deaf_time, duration(table, "deaf_time"));
    take(station.link.shape.ramp_up, table.count("ramp_up"));
    take(station.link.shape.idle, table.count("idle"));
    take(station.link.shape.ramp_down, table.count("ramp_down"));
    const std::string line_name = table.where("ptt");
    if (const Ptt ptt = parse_ptt({ table.text("ptt").value_or("") }, { line_name.c_str() });
        ptt.kind != Ptt::Kind::none) {
        station.link.ptt_lead = duration(table, "ptt_lead").value_or(ptt.lead);
        station.link.ptt_tail = duration(table, "ptt_tail").value_or(ptt.tail);
    }
    for (const std::string& key : table.keys())
        station.radio.push_back({ key, table.as_typed(key), table.where(key) });
}

} // namespace

StationConfig parse_station_config(std::string_view text, const std::string& file_name)
{
    TomlTable root = TomlTable::parse(text, file_name);
    StationConfig station;
    station.role = checked(root, "role", link::require_role);
    take(station.link.call, checked(root, "call", link::require_callsign));
    take(station.pcap, root.text("pcap"));
    station.pcap_limit = root.quantity("pcap_limit");
    for (const auto& [key, port] : { std::pair{ "web", &station.web }, { "kiss", &station.kiss } })
        if (root.has(key))
            *port = { key, root.as_typed(key), root.where(key) };
    read_radio(root.table("radio"), station);
    read_tun(root.table("tun"), station);
    read_link(root.table("link"), station.link);
    read_digipeater(root.table("digipeater"), station);
    read_client(root.table("client"), station);
    for (std::string* path : { &station.client_key_file, &station.digipeater_key_file })
        if (!path->empty())
            *path = std::filesystem::path(file_name).parent_path() / *path;
    root.refuse_unknown_keys();
    station.values = root.values();
    return station;
}

StationConfig read_station_config(const std::string& path)
{
    return parse_station_config(read_text_file(path), path);
}

} // namespace gr::hamnet70::io
