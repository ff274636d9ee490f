// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dmr/server.h"

namespace gr::hamnet70::dmr {

/// Puts what happens into the messages that HBlink4's dashboard reads: JSON objects with `type`,
/// `timestamp` and `data`.
class DashboardFeed final : public Observer
{
public:
    struct Callbacks {
        /// Nothing is formatted while this is false.
        std::function<bool()> is_listening;
        std::function<double()> unix_time_s;
        std::function<void(std::string_view)> send;
    };

    DashboardFeed(ConnectionTypes types, Callbacks callbacks);

    void on_login(const Session& session) override;
    void on_options(const Session& session) override;
    void on_missed_pings(const Session& session) override;
    void on_logout(const Session& session, std::string_view reason) override;
    void on_link(const Link& link) override;
    void on_stream(const StreamEvent& event) override;

private:
    /// `members` is what stands between the braces of `data`.
    void send(std::string_view type, std::string_view members) const;
    void send_state(const Session& session) const;

    const ConnectionTypes d_types;
    const Callbacks d_callbacks;
};

} // namespace gr::hamnet70::dmr
