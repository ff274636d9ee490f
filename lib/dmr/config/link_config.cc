// SPDX-License-Identifier: GPL-3.0-or-later
#include "dmr/config/link_config.h"

#include "common/text.h"
#include "dmr/config/json_node.h"
#include "dmr/config/options.h"
#include "dmr/config/passphrase.h"

#include <fmt/core.h>
#include <stdexcept>

namespace gr::hamnet70::dmr {
namespace {

/// HBlink4 takes "password" too.
JsonNode passphrase_of(const JsonNode& node)
{
    return node[node["password"] && !node["passphrase"] ? "password" : "passphrase"];
}

std::string read_word(const JsonNode& node)
{
    std::string word = printable(trim(node.text()));
    if (word.empty())
        node.fail("must not be empty");
    return word;
}

std::string read_host(const JsonNode& node)
{
    std::string host = read_word(node);
    if (host.starts_with('[') && host.ends_with(']'))
        host = host.substr(1, host.size() - 2);
    if (host.find_first_of(" /\\[") != std::string::npos ||
        std::count(host.begin(), host.end(), ':') == 1)
        node.fail("must be a host's name or address alone, without a port");
    return host;
}

uint16_t read_port(const JsonNode& node) { return node.integer(1, UINT16_MAX); }

RepeaterDetails read_details(const JsonNode& node)
{
    // Fixed widths with leading zeros, as MMDVMHost sends them: some masters insist.
    const auto digits = [&](const char* key, uint32_t fallback, size_t width) {
        const std::string text = std::to_string(node[key].integer_or(fallback, 0, UINT32_MAX));
        return text.size() > width ? std::string(width, '9')
                                   : std::string(width - text.size(), '0') + text;
    };
    return { .callsign = node["callsign"].text_or(""),
             .rx_frequency = digits("rx_frequency", 0, 9),
             .tx_frequency = digits("tx_frequency", 0, 9),
             .power = digits("power", 0, 2),
             .colour_code = digits("colorcode", 1, 2),
             .latitude = fmt::format("{:08f}", node["latitude"].number_or(0, -90, 90)),
             .longitude = fmt::format("{:09f}", node["longitude"].number_or(0, -180, 180)),
             .height = digits("height", 0, 3),
             .location = node["location"].text_or(""),
             .description = node["description"].text_or(""),
             .slots = "3",
             .url = node["url"].text_or(""),
             .software_id = node["software_id"].text_or("gr-hamnet70"),
             // HBlink4 lists a peer among its networks if this word is there.
             .package_id = node["package_id"].text_or("gr-hamnet70 (HBlink4 link)") };
}

/// The options that we send are our own filter too. A slot that they leave out carries nothing.
std::array<Talkgroups, 2> carried_by(const JsonNode& node, std::vector<std::string>& warnings)
{
    constexpr size_t max_length = 300;
    const std::string text(trim(node.text_or("")));
    if (text.empty() || text == "*")
        return {};
    if (text.size() > max_length)
        node.fail(fmt::format("must not be longer than {} characters", max_length));
    Options options;
    try {
        options = Options::parse(text);
    } catch (const std::invalid_argument& error) {
        node.fail(std::string("cannot be read: ") + error.what());
    }
    if (!options.slots[0] && !options.slots[1])
        warnings.push_back(node.path() + " has neither TS1= nor TS2=, so no talkgroup crosses");
    std::array slots{ options.slots[0].value_or(Talkgroups::none()),
                      options.slots[1].value_or(Talkgroups::none()) };
    // A master that translates for us uses the local addresses.
    for (const auto& [network, local, count] : options.aliases)
        slots[local.slot - 1] = slots[local.slot - 1].united_with(
            Talkgroups::of_ranges({ { local.dst, local.dst + count - 1 } }));
    return slots;
}

std::map<RadioId, int> read_talkgroup_slots(const JsonNode& node)
{
    std::map<RadioId, int> slots;
    for (const std::string& key : node.keys()) {
        const JsonNode value = node[key];
        const auto group = parse_whole<RadioId>(trim(key), max_radio_id);
        if (!group)
            value.fail("is not a talkgroup's number");
        const std::string slot(value.is_text() ? std::string(trim(value.text()))
                                               : std::to_string(value.integer(1, 2)));
        if (slot != "1" && slot != "2")
            value.fail("must be the slot, 1 or 2");
        slots[*group] = slot[0] - '0';
    }
    return slots;
}

} // namespace

Talkgroups LinkConfig::talkgroups_on(int slot) const
{
    if (kind == LinkKind::outbound)
        return policy.slots[slot - 1];
    std::vector<RadioId> groups;
    for (const auto& [group, its_slot] : trunk.talkgroup_slots)
        if (its_slot == slot)
            groups.push_back(group);
    return Talkgroups(groups);
}

LinkConfig read_outbound(const JsonNode& node, std::vector<std::string>& warnings)
{
    node.warn_of_others({ "enabled",     "name",         "address",
                          "port",        "radio_id",     "passphrase",
                          "password",    "options",      "unit_calls_enabled",
                          "callsign",    "rx_frequency", "tx_frequency",
                          "power",       "colorcode",    "latitude",
                          "longitude",   "height",       "location",
                          "description", "url",          "software_id",
                          "package_id" },
                        warnings);
    LinkConfig link{ { LinkKind::outbound, read_word(node["name"]),
                       node["radio_id"].integer(1, UINT32_MAX) } };
    link.host = read_host(node["address"]);
    link.port = read_port(node["port"]);
    link.passphrase = read_passphrase(passphrase_of(node), warnings);
    link.policy = { .slots = carried_by(node["options"], warnings),
                    .private_calls = node["unit_calls_enabled"].flag_or(false) };
    link.outbound = { read_details(node), std::string(trim(node["options"].text_or(""))) };
    return link;
}

LinkConfig read_trunk(const JsonNode& node, std::vector<std::string>& warnings)
{
    node.warn_of_others({ "enabled", "name", "description", "network_id", "local_address",
                          "local_port", "target_address", "target_port", "passphrase", "password",
                          "preserve_source_peer", "talkgroup_slots" },
                        warnings);
    LinkConfig link{ { LinkKind::openbridge, read_word(node["name"]),
                       node["network_id"].integer(1, UINT32_MAX) } };
    link.host = read_host(node["target_address"]);
    link.port = read_port(node["target_port"]);
    link.passphrase = read_passphrase(passphrase_of(node), warnings);

    const bool to_ipv6 = link.host.find(':') != std::string::npos;
    const std::string address(trim(node["local_address"].text_or(to_ipv6 ? "::" : "0.0.0.0")));
    const auto local = Endpoint::parse(address, address.find(':') != std::string::npos,
                                       read_port(node["local_port"]));
    if (!local)
        node["local_address"].fail("must be an address of this machine, or 0.0.0.0 for all");
    link.trunk = { *local, read_talkgroup_slots(node["talkgroup_slots"]),
                   node["preserve_source_peer"].flag_or(true) };

    if (link.trunk.talkgroup_slots.empty())
        warnings.push_back(node["talkgroup_slots"].path() + " is empty, so nothing crosses");
    // As in HBlink4, a talkgroup goes out from either slot.
    const Talkgroups groups = link.talkgroups_on(1).united_with(link.talkgroups_on(2));
    link.policy = { .slots = { groups, groups }, .private_calls = false };
    return link;
}

} // namespace gr::hamnet70::dmr
