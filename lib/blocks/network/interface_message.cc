// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/network/interface_message.h"

#include <sstream>

namespace gr::hamnet70 {
namespace {

template <typename Item>
bool split(const Metadata& message, const char* key, std::vector<Item>& items)
{
    std::istringstream words(message.text(key).value_or(""));
    for (std::string word; words >> word;) {
        const auto item = Item::parse(word);
        if (!item)
            return false;
        items.push_back(*item);
    }
    return !message.has(key) || message.text(key);
}

} // namespace

pmt::pmt_t to_message(const link::Interface& interface)
{
    Metadata message;
    message.set_text("addresses", link::join(interface.addresses))
        .set_text("routes", link::join(interface.routes))
        .set_text("gateways", link::join(interface.gateways))
        .set_text("dns", link::join(interface.dns));
    if (interface.cut_off)
        message.set_flag("cut_off", true);
    if (interface.link_local)
        message.set_text("link_local", interface.link_local->to_string());
    if (!interface.offered_routes.empty())
        message.set_text("offered_routes", link::join(interface.offered_routes));
    if (!interface.members.empty()) {
        // Any subset may come up, and PMT never frees a symbol.
        const std::string text = link::join(interface.members);
        message.set("members", pmt::make_blob(text.data(), text.size()));
    }
    if (interface.wants_host_routes)
        message.set_flag("wants_host_routes", true);
    return message.dict();
}

std::optional<link::Interface> to_interface(const Metadata& message)
{
    link::Interface interface {
        .cut_off = message.flag("cut_off").value_or(false),
        .link_local = link::IpAddress::parse(message.text("link_local").value_or("")),
        .wants_host_routes = message.flag("wants_host_routes").value_or(false)
    };
    const bool sound =
        message.has("addresses") && split(message, "addresses", interface.addresses) &&
        split(message, "routes", interface.routes) &&
        split(message, "gateways", interface.gateways) && split(message, "dns", interface.dns) &&
        split(message, "offered_routes", interface.offered_routes) &&
        split(message, "members", interface.members);
    return sound ? std::optional(interface) : std::nullopt;
}

pmt::pmt_t to_message(const std::vector<link::HostRoute>& routes)
{
    std::string text;
    for (const link::HostRoute& route : routes)
        text += route.network.to_string() + " " +
                (route.gateway ? route.gateway->to_string() : "-") + "\n";
    return make_pdu(Metadata().set_flag(host_routes_key, true), Bytes(text.begin(), text.end()));
}

std::optional<std::vector<link::HostRoute>> to_host_routes(ByteView text)
{
    std::vector<link::HostRoute> routes;
    std::istringstream words(std::string(text.begin(), text.end()));
    for (std::string first, second; words >> first >> second;) {
        const auto network = link::IpPrefix::parse(first);
        const auto gateway = link::IpAddress::parse(second);
        if (!network || (!gateway && second != "-"))
            return std::nullopt;
        routes.push_back({ *network, gateway });
    }
    return routes;
}

} // namespace gr::hamnet70
