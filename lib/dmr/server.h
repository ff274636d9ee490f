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
    virtual void on_stream(const StreamEvent&) {}
};

/// A whole DMR server: the repeaters that log in, the links to other servers, and the router
/// between them. Links are numbered as the config lists them.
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
    /// Tells it of every repeater and link that there is now.
    void describe_to(Observer& observer) const;

    void receive(const Endpoint& from, ByteView datagram, Time now);
    Link& link(size_t number) { return *d_links[number]; }

    void advance(Time now);
    Time next_deadline() const;
    /// Says goodbye to every repeater and master.
    void close(Time now);

    /// Those of the links are summed by kind: "outbound_frames_in", "openbridge_bad_hmac".
    std::map<std::string, uint64_t> counters() const;

private:
    HomebrewServer::Callbacks repeater_callbacks();
    Link::Callbacks link_callbacks(size_t number);
    void forward(PeerId from, const Frame& frame, Time now);

    const Sockets d_sockets;
    std::vector<Observer*> d_observers;
    Router d_router;
    HomebrewServer d_repeaters;
    std::vector<std::unique_ptr<Link>> d_links;
};

} // namespace gr::hamnet70::dmr
