// SPDX-License-Identifier: GPL-3.0-or-later
#include "station/station_settings.h"

#include "common/require.h"
#include "io/config/station_config.h"
#include "io/file/output_file.h"
#include "kiss/kiss_port.h"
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
        .flag("no-extensions", plain, "use only what the specification has");
    settings.capture.add_options(options);
    options.group("Network")
        .text("tun", "NAME", settings.tun.name, "the interface to make")
        .text("ipv4", "CIDR", settings.mac.ipv4,
              "digipeater: own address and pool; with no pool at all, 10.70.0.1/24")
        .text("ipv6", "CIDR", settings.mac.ipv6, "likewise; fd70::1/64")
        .flag("default-route", settings.tun.default_route,
              "client: send all traffic to the digipeater")
        .flag("accept-routes", settings.tun.accept_routes,
              "client: take the routes that the digipeater offers")
        .flag("dns", settings.tun.dns, "client: use the digipeater's DNS servers");
    add_kiss_option(options, settings.kiss);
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

std::shared_ptr<const io::StationConfig> parse_file(const std::string& path,
                                                    const FileReader& read_file)
{
    try {
        return std::make_shared<const io::StationConfig>(
            io::parse_station_config(path.empty() ? "" : read_file(path) + "\n", path));
    } catch (const std::runtime_error& error) {
        throw UsageError(error.what());
    }
}

void check(const StationSettings& settings)
{
    settings.tun.validate();
    const std::string& capture = settings.capture.path;
    require(settings.mac.config.empty() || capture.empty() ||
                !io::would_overwrite(capture, settings.mac.config),
            "--pcap would overwrite the config file");
    settings.mac.validate();
    check_radio_settings(settings.radio, settings.mac.call);
}

/// As link::Config::reloaded_from(), tun::reconfigure() and Radio::retune() have it.
bool can_change(std::string_view key)
{
    static const std::set<std::string_view> keys{ "client.digipeater", "client.digipeater_key",
                                                  "client.key_file",   "tun.accept_routes",
                                                  "link.burst_frames", "link.follow_frequency",
                                                  "link.frame_bytes",  "link.max_burst",
                                                  "link.modcod",       "link.timeout",
                                                  "radio.dc_trim",     "radio.frequency",
                                                  "radio.iq_trim",     "radio.ppm",
                                                  "radio.rx_gain",     "radio.tx_frequency",
                                                  "radio.tx_gain",     "tun.default_route",
                                                  "tun.dns",           "tun.routes" };
    return keys.contains(key) || (key.starts_with("digipeater.") && key != "digipeater.ipv4" &&
                                  key != "digipeater.ipv6" && key != "digipeater.lease_file");
}

std::vector<std::string> differing_keys(const StationSettings& before, const StationSettings& after)
{
    std::map<std::string, std::string> differing;
    std::ranges::set_symmetric_difference(before.mac.parsed->values, after.mac.parsed->values,
                                          std::inserter(differing, differing.end()));
    std::vector<std::string> keys;
    for (const auto& entry : differing)
        keys.push_back(entry.first);
    return keys;
}

} // namespace

StationSettings read_station_settings(Options options, const FileReader& read_file)
{
    StationSettings settings;
    bool plain = false;
    declare(options, settings, plain);
    options.parse();

    mac_config& mac = settings.mac;
    mac.parsed = parse_file(mac.config, read_file);
    const io::StationConfig& file = *mac.parsed;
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
                     .routes = file.routes,
                     .accept_routes = settings.tun.accept_routes || file.accept_routes };
    if (!options.given("pcap"))
        settings.capture.path = file.pcap;
    if (!options.given("pcap-limit"))
        settings.capture.max_bytes = file.pcap_limit.value_or(settings.capture.max_bytes);
    if (file.kiss && !settings.kiss)
        settings.kiss = web::parse_web_key(file.kiss->where, file.kiss->value);
    if (file.web && !settings.web)
        settings.web = web::parse_web_key(file.web->where, file.web->value);
    for (const io::RadioKey& key : file.radio)
        apply(key, options, settings.radio);
    check(settings);
    return settings;
}

StationChanges
changes_of(const StationSettings& first, const StationSettings& last, const StationSettings& next)
{
    StationChanges changes{ differing_keys(last, next), differing_keys(first, next) };
    std::erase_if(changes.taken, std::not_fn(can_change));
    std::erase_if(changes.need_restart, can_change);
    return changes;
}

} // namespace gr::hamnet70::app
