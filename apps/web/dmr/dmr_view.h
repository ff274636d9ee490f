// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dmr/config/policy.h"
#include "dmr/routing/stream.h"
#include "web/site/mailbox.h"
#include "web/site/view.h"

#include <functional>
#include <map>
#include <memory>

namespace gr::hamnet70::app::web {

/// What the DMR server tells its page.
struct DmrNews {
    struct Login {
        dmr::RepeaterId id;
        std::string callsign;
    };
    struct Talkgroups {
        dmr::RepeaterId id;
        std::array<std::string, 2> slots;
    };
    struct Logout {
        dmr::RepeaterId id;
    };
    using Counters = std::map<std::string, uint64_t>;

    std::variant<Login, Talkgroups, Logout, dmr::Event, Counters> what;
    Time time = Clock::now();
};

/// The server's one thread forwards frames, so it only posts news, and the view keeps the tables.
/// Until there is a view, the calls do nothing.
class DmrReporter
{
public:
    std::shared_ptr<View> make_view();

    void login(dmr::RepeaterId id, const std::string& callsign);
    void policy(dmr::RepeaterId id, const dmr::Policy& policy);
    void logout(dmr::RepeaterId id);
    void event(const dmr::Event& event);
    /// Reads them a few times a second at most. If it did not, returns when to call again.
    Time counters(const std::function<DmrNews::Counters()>& read);

private:
    std::shared_ptr<Mailbox<DmrNews>> d_news;
    Time d_counters_due;
};

} // namespace gr::hamnet70::app::web
