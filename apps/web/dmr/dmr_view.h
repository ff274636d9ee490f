// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dmr/server.h"
#include "service/mailbox.h"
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
    struct Link {
        dmr::LinkName name;
        std::string host;
        uint16_t port = 0;
        std::array<std::string, 2> talkgroups;
        std::string_view state;
        std::string problem;
    };
    struct LinkRemoved {
        dmr::LinkName name;
    };
    struct Mistakes {
        std::vector<std::string> all;
        std::vector<std::pair<dmr::LinkName, std::string>> links;
    };
    struct LinkCounters {
        dmr::LinkName name;
        Counters counters;
    };
    /// The start or the end of a call, where it is received.
    struct Call {
        dmr::RepeaterId id;
        int slot;
        std::optional<dmr::LinkName> link;
        dmr::Call call;
        std::string_view type;
        size_t targets;
        Duration duration; ///< from its first frame to its last
        std::optional<dmr::EndReason> end_reason;
    };

    std::variant<Login,
                 Talkgroups,
                 Logout,
                 Link,
                 LinkRemoved,
                 Mistakes,
                 LinkCounters,
                 Call,
                 Counters>
        what;
    Time time = Clock::now();
};

/// The server's one thread forwards frames, so it only posts news, and the view keeps the tables.
/// Until there is a view, the calls do nothing.
class DmrReporter final : public dmr::Observer
{
public:
    std::shared_ptr<View> make_view();

    void on_login(const dmr::Session& session) override;
    void on_options(const dmr::Session& session) override;
    void on_logout(const dmr::Session& session, std::string_view reason) override;
    void on_config(const dmr::Config& config);
    void on_link_removed(const dmr::Link& link) override;
    void on_link(const dmr::Link& link) override;
    void on_stream(const dmr::StreamEvent& event) override;
    /// Reads them a few times a second at most. If it did not, returns when to call again.
    Time counters(const dmr::Server::Links& links, const std::function<DmrNews::Counters()>& read);

private:
    std::shared_ptr<Mailbox<DmrNews>> d_news;
    Time d_counters_due;
};

} // namespace gr::hamnet70::app::web
