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
    return message.dict();
}

std::optional<link::Interface> to_interface(const Metadata& message)
{
    link::Interface interface {
        .cut_off = message.flag("cut_off").value_or(false)
    };
    const bool sound =
        message.has("addresses") && split(message, "addresses", interface.addresses) &&
        split(message, "routes", interface.routes) &&
        split(message, "gateways", interface.gateways) && split(message, "dns", interface.dns);
    return sound ? std::optional(interface) : std::nullopt;
}

} // namespace gr::hamnet70
