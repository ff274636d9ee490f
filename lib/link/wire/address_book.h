// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/wire/frame.h"
#include "link/wire/parameters.h"

#include <map>

namespace gr::hamnet70::link {

/// Lets a listener name the callsigns behind temporary short addresses.
class AddressBook
{
public:
    /// Takes every frame in order. It learns from Connection Parameters, and puts the callsign in
    /// the place of a short address that it knows.
    void resolve(Frame& frame)
    {
        if (frame.management() == Management::connection_parameters)
            learn(frame);
        if (const auto found = d_calls.find({ frame.src, frame.dst }); found != d_calls.end())
            frame.dst = found->second;
        else if (const auto back = d_calls.find({ frame.dst, frame.src }); back != d_calls.end())
            frame.src = back->second;
    }

private:
    void learn(const Frame& frame)
    {
        const auto announcement =
            parse_parameters(frame.payload).value_or(Parameters()).announcement;
        const auto address =
            announcement.value_or(Announcement()).offer.value_or(Offer()).short_address;
        if (address && d_calls.size() >= max_entries)
            d_calls.erase(d_calls.begin());
        if (address)
            d_calls[{ frame.src, *address }] = frame.dst;
    }

    static constexpr size_t max_entries = 8192;

    std::map<std::pair<Address, Address>, Address> d_calls; ///< by digipeater and short address
};

} // namespace gr::hamnet70::link
