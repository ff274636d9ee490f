// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dmr/common/log.h"
#include "dmr/config/link_config.h"

namespace gr::hamnet70::dmr {

enum class LinkState { connecting, connected, disconnected, failed };

/// The protocol of a link to another server. Whoever owns it has the socket.
class Link
{
public:
    using Counters = std::map<std::string, uint64_t>;

    struct Callbacks {
        /// Asks for a socket to the other end, with its name looked up afresh. opened() answers,
        /// but not from within this call.
        std::function<void()> open;
        std::function<void(ByteView)> send;
        /// After each change of state() or of problem().
        std::function<void(Time)> on_state;
        std::function<void(const Frame&, Time)> on_frame;
    };

    virtual ~Link() = default;

    /// `error` is empty if the socket is ready.
    virtual void opened(const std::string& error, Time now) = 0;
    /// `is_from_peer`: from the address and port of the other end.
    virtual void receive(ByteView datagram, bool is_from_peer, Time now) = 0;
    virtual void send_frame(Frame frame) = 0;
    /// Says goodbye. The next advance() starts again.
    virtual void close(Time now) = 0;

    virtual void advance(Time now) = 0;
    Time next_deadline() const { return d_deadline; }

    const LinkConfig& config() const { return d_config; }
    LinkState state() const { return d_state; }
    std::string_view state_name() const;
    /// Why it is not connected.
    const std::string& problem() const { return d_problem; }
    virtual Counters counters() const = 0;

protected:
    static constexpr const char* closing = "this server is closing";

    Link(LinkConfig config, Log log, Callbacks callbacks);

    /// Logs and reports a change, so that a link that stays down does not fill the log.
    void set_state(LinkState state, const std::string& problem, Time now);

    const LinkConfig d_config;
    const Log d_log;
    const Callbacks d_callbacks;
    Time d_deadline = Time();

private:
    LinkState d_state = LinkState::connecting;
    std::string d_problem;
};

} // namespace gr::hamnet70::dmr
