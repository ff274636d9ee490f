// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dmr/peers/homebrew_server.h"
#include "dmr/peers/link.h"
#include "dmr/routing/router.h"

#include <memory>

namespace gr::hamnet70::dmr {

/// Is told what happens in a server.
class Observer
{
public:
    virtual ~Observer() = default;

    virtual void on_login(const Session&) {}
    virtual void on_options(const Session&) {}
    virtual void on_missed_pings(const Session&) {}
    virtual void on_logout(const Session&, std::string_view /*reason*/) {}
    virtual void on_link(const Link&) {}
    virtual void on_link_removed(const Link&) {}
    virtual void on_stream(const StreamEvent&) {}
};

/// A whole DMR server: the repeaters that log in, the links to other servers, and the router
/// between them. Each link has a number that no other ever gets: at first, its place in the config.
class Server
{
public:
    struct Sockets {
        std::function<void(const Endpoint&, ByteView)> send_to_repeater;
        /// As in Link::Callbacks.
        std::function<void(size_t link)> open_link;
        std::function<void(size_t link, ByteView)> send_on_link;
    };

    Server(const Config& config, const Seed& seed, const Log& log, Sockets sockets);
    Server(const Server&) = delete;
    Server& operator=(const Server&) = delete;

    /// It must outlive the server.
    void add_observer(Observer& observer) { d_observers.push_back(&observer); }
    void remove_observer(Observer& observer) { std::erase(d_observers, &observer); }
    /// Tells it of every repeater and link that there is now.
    void describe_to(Observer& observer) const;

    void receive(const Endpoint& from, ByteView datagram, Time now);
    Link& link(size_t number) { return *d_links.at(number); }
    using Links = std::map<size_t, std::unique_ptr<Link>>;
    const Links& links() const { return d_links; }

    /// Keeps the repeaters that are still allowed, and the links that have not changed.
    void reconfigure(const Config& config, Time now);

    void advance(Time now);
    Time next_deadline() const;
    /// Says goodbye to every repeater and master.
    void close(Time now);

    /// Those of the links are summed by kind: "outbound_frames_in", "openbridge_bad_hmac".
    std::map<std::string, uint64_t> counters() const;

private:
    HomebrewServer::Callbacks repeater_callbacks();
    Link::Callbacks link_callbacks(size_t number);
    Link& add_link(const LinkConfig& config);
    void forward(PeerId from, const Frame& frame, Time now);

    const Sockets d_sockets;
    const Log d_log;
    std::vector<Observer*> d_observers;
    Router d_router;
    HomebrewServer d_repeaters;
    Links d_links;
    size_t d_next_link = 0;
    Duration d_ping_interval;
};

} // namespace gr::hamnet70::dmr
