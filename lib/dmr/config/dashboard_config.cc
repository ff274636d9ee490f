// SPDX-License-Identifier: GPL-3.0-or-later
#include "dmr/config/dashboard_config.h"

#include "common/text.h"
#include "dmr/config/json_node.h"

namespace gr::hamnet70::dmr {
namespace {

ConnectionTypes read_types(const JsonNode& node, std::vector<std::string>& warnings)
{
    node.warn_of_others({ "network_packages", "hotspot_packages", "repeater_packages",
                          "network_software", "hotspot_software", "description" },
                        warnings);
    ConnectionTypes types;
    const auto add = [&](std::string_view type, std::string RepeaterDetails::*field,
                         const char* key, std::initializer_list<const char*> usual) {
        for (const JsonNode& word : node[key].items())
            types.signs.push_back({ field, to_lower(word.text()), type });
        if (!node[key])
            for (const char* word : usual)
                types.signs.push_back({ field, word, type });
    };
    const auto package = &RepeaterDetails::package_id;
    const auto software = &RepeaterDetails::software_id;
    add("network", package, "network_packages",
        { "hblink", "freedmr", "brandmeister", "xlx", "dmr+", "tgif", "ipsc" });
    add("hotspot", package, "hotspot_packages",
        { "mmdvm_hs", "dvmega", "zumspot", "jumbospot", "nanodv", "openspot", "dmo", "simplex" });
    add("repeater", package, "repeater_packages", { "repeater", "duplex", "stm32", "unknown" });
    add("network", software, "network_software", { "hblink", "freedmr", "brandmeister", "xlx" });
    add("hotspot", software, "hotspot_software", { "pi-star", "pistar", "ps4", "wpsd" });
    return types;
}

std::vector<Endpoint> read_tcp(const JsonNode& node)
{
    const auto port = static_cast<uint16_t>(node["port"].integer_or(8765, 1, UINT16_MAX));
    std::vector<Endpoint> addresses;
    for (const bool is_ipv6 : { true, false }) {
        const JsonNode host = node[is_ipv6 ? "host_ipv6" : "host_ipv4"];
        const std::string loopback = is_ipv6 ? "::1" : "127.0.0.1";
        const std::string text(trim(host.text_or(loopback)));
        if (text.empty() || (is_ipv6 && node["disable_ipv6"].flag_or(false)))
            continue;
        const auto address = Endpoint::parse(text == "localhost" ? loopback : text, is_ipv6, port);
        if (!address)
            host.fail("must be an address, such as " + loopback);
        addresses.push_back(*address);
    }
    if (addresses.empty())
        node.fail("switches both IPv4 and IPv6 off");
    return addresses;
}

} // namespace

std::string_view ConnectionTypes::type_of(const RepeaterDetails& details) const
{
    const bool is_plain_modem = to_lower(details.package_id) == "mmdvm";
    for (const auto& [field, word, type] : signs) {
        if (is_plain_modem && field == &RepeaterDetails::software_id)
            break;
        if (to_lower(details.*field).find(word) != std::string::npos)
            return type;
    }
    return is_plain_modem ? "repeater" : "unknown";
}

std::string DashboardConfig::address() const
{
    std::string text = printable(unix_socket);
    for (const Endpoint& each : tcp)
        text += (text.empty() ? "" : " or ") + each.to_string();
    return text;
}

std::optional<DashboardConfig> read_dashboard(const JsonNode& root,
                                              std::vector<std::string>& warnings)
{
    const JsonNode node = root["dashboard"];
    const JsonNode detection = root["connection_type_detection"];
    node.warn_of_others({ "enabled", "transport", "unix_socket", "host_ipv4", "host_ipv6", "port",
                          "disable_ipv6", "buffer_size" },
                        warnings);
    if (!node || !node["enabled"].flag_or(true)) {
        if (detection)
            warnings.push_back(detection.path() + " is ignored, since there is no dashboard");
        return std::nullopt;
    }
    DashboardConfig config{ .buffer_bytes =
                                static_cast<int>(node["buffer_size"].integer_or(65536, 1, 1 << 30)),
                            .types = read_types(detection, warnings) };
    const std::string transport = to_lower(trim(node["transport"].text_or("unix")));
    if (transport == "tcp") {
        config.tcp = read_tcp(node);
        return config;
    }
    if (transport != "unix")
        node["transport"].fail("must be unix or tcp");
    constexpr size_t longest_path = 107;
    config.unix_socket = node["unix_socket"].text_or("/tmp/hblink4.sock");
    if (config.unix_socket.empty() || config.unix_socket.size() > longest_path)
        node["unix_socket"].fail("must be a path of at most 107 bytes");
    return config;
}

} // namespace gr::hamnet70::dmr
