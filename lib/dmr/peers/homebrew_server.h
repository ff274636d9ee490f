// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "common/log_limit.h"
#include "dmr/config/config.h"
#include "dmr/config/options.h"
#include "dmr/peers/pending_logins.h"
#include "dmr/wire/homebrew_message.h"

#include <map>
#include <memory>

namespace gr::hamnet70::dmr {

/// A repeater that is logged in.
struct Session {
    RepeaterId id = 0;
    Endpoint endpoint;
    std::shared_ptr<const Rule> rule;
    RepeaterDetails details; ///< as it gave them, but with the callsign in upper case
    Policy policy;
    std::optional<Options> options; ///< as it last sent them
    int missed_pings = 0;           ///< since it was last heard
};

/// The master's side of the HomeBrew protocol: logins, options, pings and closing.
/// It knows which repeater is at which address, and leaves routing to whoever takes its frames.
class HomebrewServer
{
public:
    struct Callbacks {
        std::function<void(const Endpoint&, ByteView)> send;
        /// After a login, and after each change of options.
        std::function<void(const Session&)> on_policy;
        std::function<void(const Session&, std::string_view reason, Time)> on_logout;
        /// Only from the address and port that logged in under the frame's repeater id.
        std::function<void(const Frame&, Time)> on_frame;
        /// After each change of Session::missed_pings.
        std::function<void(const Session&)> on_missed_pings = [](const Session&) {};
        /// After a new config has changed its policy.
        std::function<void(const Session&)> on_new_rule = [](const Session&) {};
    };

    HomebrewServer(const Config& config, const Seed& seed, Log log, Callbacks callbacks);

    /// Repeaters stay logged in if they could do so with the same passphrase, and get their new
    /// talkgroups. The others are told to log in again.
    void reconfigure(const Config& config, Time now);

    void receive(const Endpoint& from, ByteView datagram, Time now);

    /// Sends the frame under that repeater's id, or counts it as a drop if it is not logged in.
    void send_frame(Frame frame, RepeaterId to);

    /// Tells every repeater that the server is closing, and logs it out.
    void close(Time now);

    void advance(Time now);
    Time next_deadline() const { return d_sessions.next_expiry(); }

    void for_each_session(const std::function<void(const Session&)>& visit) const;
    std::map<std::string, uint64_t> counters() const;

private:
    enum Count {
        frames_in,
        frames_out,
        logins,
        refused_logins,
        rate_limited,
        timeouts,
        malformed,
        not_logged_in,
        counts
    };

    void take_frame(const Endpoint& from, const Frame& frame, Time now);
    void begin_login(const Endpoint& from, RepeaterId id, Time now);
    void authenticate(const Endpoint& from, const Request& request, Time now);
    void configure(const Endpoint& from, const Request& request, Time now);
    void serve_session(const Endpoint& from, const Request& request, Time now);
    void set_options(Session& session, const Request& request);
    void refuse(const Endpoint& from, RepeaterId id, std::string_view reason, Time now);
    void log_out(const Session& session, std::string_view reason, Time now);
    bool may_log_stranger(Time now) { return d_stranger_lines.admits("", now); }
    void advise_gateway_user(const Endpoint& from, RepeaterId id, Time now);
    std::optional<std::string> take_new_rule(Session& session);
    Session* hear(const Endpoint& from, RepeaterId id, Time now);

    std::shared_ptr<const Access> d_access;
    int d_max_missed_pings = 0;
    std::vector<RepeaterId> d_own_ids; ///< those of our outbound links
    Log d_log;
    Callbacks d_callbacks;
    PendingLogins d_pending;
    AgingMap<RepeaterId, Session> d_sessions;
    LogLimit d_stranger_lines{ 20, seconds(1) };
    LogLimit d_gateway_lines{ 1, seconds(3600) };
    std::array<uint64_t, counts> d_counts{};
};

} // namespace gr::hamnet70::dmr
