// SPDX-License-Identifier: GPL-3.0-or-later
#include "dmr/server.h"

#include "dmr/peers/homebrew_client.h"
#include "dmr/peers/trunk.h"

#include <utility>

namespace gr::hamnet70::dmr {

Server::Server(const Config& config, const Seed& seed, const Log& log, Sockets sockets)
    : d_sockets(std::move(sockets)),
      d_log(log),
      d_router(config.timing,
               log,
               [this](const StreamEvent& event) {
                   for (Observer* observer : d_observers)
                       observer->on_stream(event);
               }),
      d_repeaters(config, seed, log, repeater_callbacks()),
      d_ping_interval(config.timing.ping_interval)
{
    for (const LinkConfig& link : config.links)
        add_link(link);
}

Link& Server::add_link(const LinkConfig& config)
{
    const size_t number = d_next_link++;
    if (config.kind == LinkKind::outbound)
        d_links[number] = std::make_unique<HomebrewClient>(config, d_ping_interval, d_log,
                                                           link_callbacks(number));
    else
        d_links[number] = std::make_unique<Trunk>(config, d_log, link_callbacks(number));
    return link(number);
}

void Server::reconfigure(const Config& config, Time now)
{
    d_router.set_timing(config.timing);
    d_repeaters.reconfigure(config, now);
    const bool pings_differ =
        std::exchange(d_ping_interval, config.timing.ping_interval) != d_ping_interval;

    std::vector<LinkConfig> wanted = config.links;
    for (auto entry = d_links.begin(); entry != d_links.end();) {
        Link& old = *entry->second;
        if (!(pings_differ && old.config().kind == LinkKind::outbound) &&
            std::erase(wanted, old.config()) > 0) {
            ++entry;
            continue;
        }
        old.close(now);
        for (Observer* observer : d_observers)
            observer->on_link_removed(old);
        entry = d_links.erase(entry);
    }
    for (const LinkConfig& each : wanted) {
        const Link& added = add_link(each);
        for (Observer* observer : d_observers)
            observer->on_link(added);
    }
}

HomebrewServer::Callbacks Server::repeater_callbacks()
{
    return { .send = d_sockets.send_to_repeater,
             .on_policy =
                 [this](const Session& session) {
                     d_router.set_peer(session.id, session.policy);
                     const auto tell =
                         session.options ? &Observer::on_options : &Observer::on_login;
                     for (Observer* observer : d_observers)
                         (observer->*tell)(session);
                 },
             .on_logout =
                 [this](const Session& session, std::string_view reason, Time now) {
                     d_router.remove_peer(session.id, now);
                     for (Observer* observer : d_observers)
                         observer->on_logout(session, reason);
                 },
             .on_frame = [this](const Frame& frame,
                                Time now) { forward(frame.repeater_id(), frame, now); },
             .on_missed_pings =
                 [this](const Session& session) {
                     for (Observer* observer : d_observers)
                         observer->on_missed_pings(session);
                 },
             .on_new_rule =
                 [this](const Session& session) {
                     d_router.set_peer(session.id, session.policy);
                     for (Observer* observer : d_observers)
                         observer->on_options(session);
                 } };
}

Link::Callbacks Server::link_callbacks(size_t number)
{
    const PeerId id = first_link + number;
    return { .open = [this, number] { d_sockets.open_link(number); },
             .send = [this,
                      number](ByteView datagram) { d_sockets.send_on_link(number, datagram); },
             .on_state =
                 [this, number, id](Time now) {
                     const Link& changed = link(number);
                     if (changed.state() == LinkState::connected)
                         d_router.set_peer(id, changed.config().policy, changed.config().label());
                     else
                         d_router.remove_peer(id, now);
                     for (Observer* observer : d_observers)
                         observer->on_link(changed);
                 },
             .on_frame = [this, id](const Frame& frame, Time now) { forward(id, frame, now); } };
}

void Server::forward(PeerId from, const Frame& frame, Time now)
{
    for (const auto& [to, copy] : d_router.route(from, frame, now)) {
        if (to < first_link)
            d_repeaters.send_frame(copy, static_cast<RepeaterId>(to));
        else
            link(to - first_link).send_frame(copy);
    }
}

void Server::describe_to(Observer& observer) const
{
    d_repeaters.for_each_session([&](const Session& session) { observer.on_login(session); });
    for (const auto& [number, each] : d_links)
        observer.on_link(*each);
}

void Server::receive(const Endpoint& from, ByteView datagram, Time now)
{
    d_repeaters.receive(from, datagram, now);
}

void Server::advance(Time now)
{
    d_repeaters.advance(now);
    for (const auto& [number, each] : d_links)
        each->advance(now);
    d_router.advance(now);
}

Time Server::next_deadline() const
{
    Time deadline = std::min(d_repeaters.next_deadline(), d_router.next_deadline());
    for (const auto& [number, each] : d_links)
        deadline = std::min(deadline, each->next_deadline());
    return deadline;
}

void Server::close(Time now)
{
    d_repeaters.close(now);
    for (const auto& [number, each] : d_links)
        each->close(now);
}

std::map<std::string, uint64_t> Server::counters() const
{
    auto all = d_repeaters.counters();
    all.merge(d_router.counters());
    for (const auto& [number, each] : d_links)
        for (const auto& [name, count] : each->counters())
            all[fmt::format("{}_{}", each->config().kind_name(), name)] += count;
    return all;
}

} // namespace gr::hamnet70::dmr
