// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dmr/server.h"
#include "tests/dmr/frames.h"

#include <algorithm>
#include <deque>
#include <map>
#include <random>

namespace gr::hamnet70::dmr {

/// Whole servers and their repeaters in virtual time. An address is only a port.
class Servers
{
public:
    using Port = uint16_t;

    /// A server with `links` as members of its config. Everyone may log in with "test".
    Server& add(Port port, const std::string& links = "")
    {
        const Config config = parse_config(
            R"({"repeaters": {"default": {"passphrase": "test", "trust": true}},)" + links + "}");
        std::vector<Port> own; // the port of each link
        for (const LinkConfig& link : config.links)
            own.push_back(link.kind == LinkKind::outbound ? d_next_port++ : link.trunk.local.port);
        const size_t index = d_servers.size();
        Server& server = d_servers.emplace_back(
            config, Seed{}, Log(),
            Server::Sockets{
                [=, this](const Endpoint& to, ByteView bytes) { post(port, to.port, bytes); },
                [=, this](size_t link) {
                    d_due.emplace(now, [=, this] { d_servers[index].link(link).opened("", now); });
                },
                [=, this](size_t link, ByteView bytes) {
                    post(own[link], config.links[link].port, bytes);
                } });
        sockets[port] = [this, &server](Port from, ByteView bytes) {
            server.receive({ .port = from }, bytes, now);
        };
        for (size_t i = 0; i < own.size(); i++)
            sockets[own[i]] = [this, i, &server](Port from, ByteView bytes) {
                if (server.links().contains(i))
                    server.link(i).receive(bytes, from == server.link(i).config().port, now);
            };
        return server;
    }

    /// A repeater whose port is its id.
    void log_in(Port id, Port server, const std::string& callsign = "N0CALL")
    {
        post(id, server, make_message("RPTL", id));
        run(0.1);
        const auto salt = static_cast<uint32_t>(read_be(ByteView(heard[id].back()).last(4)));
        post(id, server, make_message("RPTK", id, login_digest(salt, "test")));
        run(0.1);
        post(id, server, make_message("RPTC", id, RepeaterDetails{ callsign }.serialise()));
        run(0.1);
        heard[id].clear();
    }

    void talk(Port id, Port server, const Call& call, int frames, int slot = 1)
    {
        for (int i = 0; i < frames; i++) {
            Bytes frame = dmrd(id, call,
                               i == 0            ? voice_header
                               : i + 1 == frames ? terminator
                                                 : voice,
                               slot);
            frame[4] = static_cast<uint8_t>(i);
            post(id, server, frame);
            run(0.06);
        }
        run(0.1); // for the terminator to arrive
    }

    /// Each way has its own delay, of up to 30 ms.
    void post(Port from, Port to, ByteView datagram)
    {
        const auto delay = d_delays.try_emplace({ from, to }, seconds(0.001 * (1 + random() % 30)));
        d_due.emplace(now + delay.first->second,
                      [=, this, bytes = Bytes(datagram.begin(), datagram.end())] {
                          if (sockets.contains(to))
                              sockets[to](from, bytes);
                          else
                              heard[to].push_back(bytes);
                      });
    }

    void run(double duration_s)
    {
        const Time end = now + seconds(duration_s);
        while (now < end) {
            for (Server& server : d_servers)
                server.advance(now);
            while (!d_due.empty() && d_due.begin()->first <= now)
                d_due.extract(d_due.begin()).mapped()();
            now = d_due.empty() ? end : std::min(end, d_due.begin()->first);
            for (const Server& server : d_servers)
                now = std::min(now, server.next_deadline());
        }
    }

    Time now;
    std::mt19937 random{ 1 };
    std::map<Port, std::function<void(Port from, ByteView)>> sockets;
    std::map<Port, std::vector<Bytes>> heard; ///< at the ports that have no socket

private:
    std::deque<Server> d_servers;
    std::multimap<Time, std::function<void()>> d_due;
    std::map<std::pair<Port, Port>, Duration> d_delays;
    Port d_next_port = 50000;
};

inline std::string outbound_to(int port, int radio_id, const std::string& more = "")
{
    return fmt::format(R"({{"name": "up{1}", "address": "::1", "port": {0}, "radio_id": {1},
                          "passphrase": "test", {2}}})",
                       port, radio_id, more);
}

inline std::string trunk_to(int port, int from_port, const std::string& more = "")
{
    return fmt::format(R"({{"name": "trunk{1}", "target_address": "::1", "target_port": {0},
                          "local_port": {1}, "network_id": 77, "passphrase": "test",
                          "talkgroup_slots": {{"9": "1", "8": "2"}}, {2}}})",
                       port, from_port, more);
}

inline std::string links(const std::string& outbound, const std::string& trunks = "")
{
    return R"("outbound_connections": [)" + outbound + R"(], "openbridge_connections": [)" +
           trunks + "]";
}

} // namespace gr::hamnet70::dmr
