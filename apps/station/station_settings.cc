// SPDX-License-Identifier: GPL-3.0-or-later
#include "station/station_settings.h"

#include "cli/options.h"
#include "common/require.h"
#include "io/config/station_config.h"
#include "io/file/text_file.h"
#include "web/web_option.h"

#include <algorithm>

namespace gr::hamnet70::app {
namespace {

void declare(Options& options, StationSettings& settings, bool& plain)
{
    options.group("Station")
        .text("role", "ROLE", settings.mac.role, "digipeater or client")
        .text("call", "CALL", settings.mac.call, "the station's callsign")
        .text("config", "FILE", settings.mac.config, "TOML settings, which these options override")
        .flag("check", settings.check_only, "only check the settings")
        .text("pcap", "FILE", settings.pcap, "capture all frames for Wireshark")
        .flag("no-extensions", plain, "use only what the specification has")
        .group("Network")
        .text("tun", "NAME", settings.tun.name, "the interface to make")
        .text("ipv4", "CIDR", settings.mac.ipv4,
              "digipeater: own address and pool; with no pool at all, 10.70.0.1/24")
        .text("ipv6", "CIDR", settings.mac.ipv6, "likewise; fd70::1/64")
        .flag("default-route", settings.tun.default_route,
              "client: send all traffic to the digipeater")
        .flag("dns", settings.tun.dns, "client: use the digipeater's DNS servers");
    web::add_web_option(options, settings.web);
    add_radio_options(options, settings.radio, RadioUse::transmit);
}

/// Reads a key of the [radio] table as the option of the same name, unless that was given.
void apply(const io::RadioKey& key, const Options& command_line, RadioSettings& settings)
{
    std::string name = key.key == "device" ? "radio" : key.key;
    std::replace(name.begin(), name.end(), '_', '-');
    const auto is_plain = [](char c) { return (c >= 'a' && c <= 'z') || c == '-'; };
    require(!name.empty() && name != "help" && std::all_of(name.begin(), name.end(), is_plain),
            key.where + " is unknown");

    const bool is_flag = key.value == "true" || key.value == "false";
    RadioSettings ignored;
    const Command command{};
    Options options(command,
                    is_flag ? std::vector{ "--" + name } : std::vector{ "--" + name, key.value });
    add_radio_options(options,
                      command_line.given(name) || key.value == "false" ? ignored : settings,
                      RadioUse::transmit);
    try {
        options.parse();
    } catch (const UsageError& error) {
        throw UsageError(key.where + ", read like the option of that name: " + error.what());
    }
}

io::StationConfig read_file(mac_config& mac)
{
    try {
        if (!mac.config.empty())
            mac.config_text = io::read_text_file(mac.config) + "\n";
    } catch (const std::runtime_error& error) {
        throw UsageError(error.what());
    }
    return io::parse_station_config(mac.config_text, mac.config);
}

} // namespace

StationSettings read_station_settings(Options& options)
{
    StationSettings settings;
    bool plain = false;
    declare(options, settings, plain);
    options.parse();

    mac_config& mac = settings.mac;
    const io::StationConfig file = read_file(mac);
    require(file.role || !mac.role.empty(), "--role is needed: digipeater or client");
    require(file.link.call != link::Address() || !mac.call.empty(),
            "--call is needed: the station's callsign");
    const link::Role role = mac.role.empty() ? *file.role : link::require_role("--role", mac.role);
    mac.role = link::name_of(role);
    mac.call = (mac.call.empty() ? file.link.call : link::require_callsign("--call", mac.call))
                   .to_string();
    require(role == link::Role::digipeater || (mac.ipv4.empty() && mac.ipv6.empty()),
            "--ipv4 and --ipv6 are for a digipeater; a client is given its addresses");
    mac.keep_leases = true;
    if (plain)
        mac.extensions = false;

    settings.tun = { .name = options.given("tun") ? settings.tun.name : file.tun,
                     .mtu = static_cast<int>(file.mtu),
                     .default_route = settings.tun.default_route || file.default_route,
                     .dns = settings.tun.dns || file.use_dns,
                     .routes = file.routes };
    settings.pcap = options.given("pcap") ? settings.pcap : file.pcap;
    if (file.web && !settings.web)
        settings.web = web::parse_web_key(file.web->where, file.web->value);
    for (const io::RadioKey& key : file.radio)
        apply(key, options, settings.radio);
    return settings;
}

} // namespace gr::hamnet70::app
