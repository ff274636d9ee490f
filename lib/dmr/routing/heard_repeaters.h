// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dmr/routing/announcement.h"
#include "dmr/routing/router.h"

namespace gr::hamnet70::dmr {

/// Gives a router the repeaters that have no login, such as those that come in over the air: one is
/// taken on when it is heard, if the config has a place for it, and let go after a day of silence.
class HeardRepeaters
{
public:
    HeardRepeaters(Router& router, Access access) : d_router(router), d_access(std::move(access)) {}

    /// Takes one on for good. False if the config does not let it in.
    bool add(RepeaterId id);

    /// `return_address` is whatever the carrier needs to reach the repeater.
    void hear(RepeaterId id, const std::string& return_address, Time now);

    /// One that was taken on here gets what both it and the config allow, until its announcements
    /// end. False if the config does not let it in.
    bool hear(const Announcement& announcement, const std::string& return_address, Time now);

    /// Lets go of those that have been silent for too long.
    void expire(Time now);

    /// Someone else looks after this one now.
    void forget(RepeaterId id)
    {
        d_heard.erase(id);
        d_announced.erase(id);
    }

    /// Empty if there is none.
    std::string return_address(RepeaterId id);

private:
    struct Heard {
        std::string return_address;
        bool taken_on_here = false;
    };

    void let_go(RepeaterId id, Time now);

    Router& d_router;
    const Access d_access;
    AgingMap<RepeaterId, Heard> d_heard{ seconds(86400) };
    AgingMap<RepeaterId> d_announced{ Announcement::lifetime }; ///< of those
};

} // namespace gr::hamnet70::dmr
