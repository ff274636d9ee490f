// SPDX-License-Identifier: GPL-3.0-or-later
#include "mesh/endpoint/roster.h"

#include <algorithm>
#include <functional>

namespace gr::hamnet70::mesh {

std::vector<HeardStation> who_was_heard(const Contacts& contacts,
                                        const Neighbourhood& neighbourhood)
{
    std::vector<HeardStation> stations;
    for (const auto& [key, slot] : contacts.all().slots()) {
        const Contact& contact = slot.value;
        stations.push_back({ .key = Bytes(key.begin(), key.end()),
                             .contact = contact,
                             .pinned = contacts.is_pinned(contact.callsign, key),
                             .rival = contacts.rival_of(contact.callsign, key).has_value() });
    }
    for (const auto& [hint, slot] : neighbourhood.neighbours().slots()) {
        Bytes start;
        append_be(start, hint, router_hint_size);
        Contact direct{ .callsign = slot.value.callsign,
                        .last_heard = slot.value.last_heard,
                        .signal = slot.value.signal };
        const auto known = std::ranges::find_if(stations, [&](const HeardStation& station) {
            return std::equal(start.begin(), start.end(), station.key.begin());
        });
        if (known == stations.end()) {
            stations.push_back({ .key = start, .contact = direct });
        } else if (direct.last_heard > known->contact.last_heard) {
            direct.callsign = known->contact.callsign;
            known->contact = direct;
        }
    }
    std::ranges::stable_sort(stations, std::greater{}, [](const HeardStation& station) {
        return station.contact.last_heard;
    });
    return stations;
}

} // namespace gr::hamnet70::mesh
