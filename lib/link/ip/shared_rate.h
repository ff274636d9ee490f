// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "common/time.h"
#include "link/wire/address.h"
#include "link/wire/ip_address.h"

#include <map>

namespace gr::hamnet70::link {

/// A rate that is shared equally by the senders who are using it, and each sender's part equally by
/// its destinations. So one who asks for little gets it, however much the others ask.
class SharedRate
{
public:
    /// A sender may be ahead of its share by the `allowance`.
    explicit SharedRate(Duration allowance) : d_allowance(allowance) {}

    /// `cost` is the time that the packet takes at the whole rate.
    bool admit(Address sender, const IpAddress& destination, Duration cost, Time now)
    {
        Debts& debts = d_senders[sender];
        if (const auto debt = debts.find(destination);
            debt != debts.end() && debt->second > now + d_allowance)
            return false;
        for (auto& [other, theirs] : d_senders)
            std::erase_if(theirs, [&](const auto& debt) { return debt.second <= now; });
        if (debts.size() >= max_destinations && !debts.contains(destination))
            return false;
        Time& paid_at = debts.try_emplace(destination, now).first->second;
        std::erase_if(d_senders, [](const auto& each) { return each.second.empty(); });
        paid_at += cost * static_cast<int>(d_senders.size() * debts.size());
        return true;
    }

private:
    using Debts = std::map<IpAddress, Time>;

    static constexpr size_t max_destinations = 16; ///< of one sender at a time

    Duration d_allowance;
    std::map<Address, Debts> d_senders;
};

} // namespace gr::hamnet70::link
