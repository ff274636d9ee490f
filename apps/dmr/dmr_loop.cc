// SPDX-License-Identifier: GPL-3.0-or-later
#include "dmr/dmr_loop.h"

#include <algorithm>

namespace gr::hamnet70::app {
namespace {

enum PollPlace { wake_place, dashboard_place, first_link_place };

double unix_time_s() { return to_seconds(std::chrono::system_clock::now().time_since_epoch()); }

} // namespace

DmrLoop::DmrLoop(const dmr::Config& config, web::DmrReporter& page)
    : d_page(page),
      d_log(config.logging),
      d_sockets(config, d_log.log()),
      d_server(config, io::random_seed(), d_log.log(), sockets())
{
    d_server.add_observer(*this);
    d_server.add_observer(d_page);
    d_server.describe_to(d_page);
    d_page.on_config(config);
    open_dashboard(config.dashboard);
}

void DmrLoop::reconfigure(const dmr::Config& config)
{
    d_server.reconfigure(config, Clock::now());
    flush(); // the goodbyes
    std::erase_if(d_links, [this](const auto& entry) {
        const bool is_gone = !d_server.links().contains(entry.first);
        d_failures_of_former_links += is_gone ? entry.second.send_failures() : 0;
        return is_gone;
    });
    d_page.on_config(config);
    if (config.dashboard != d_dashboard_config)
        open_dashboard(config.dashboard);
    d_log.log()(dmr::LogLevel::info, "The config was read again");
}

void DmrLoop::open_dashboard(const std::optional<dmr::DashboardConfig>& config)
{
    if (d_feed)
        d_server.remove_observer(*d_feed);
    d_feed.reset();
    d_dashboard.reset();
    d_dashboard_config = config;
    if (!config)
        return;
    d_dashboard.emplace(*config, d_log.log());
    d_server.add_observer(d_feed.emplace(
        config->types,
        dmr::DashboardFeed::Callbacks{
            .is_listening = [this] { return d_dashboard->is_connected(); },
            .unix_time_s = unix_time_s,
            .send = [this](std::string_view message) { d_dashboard->send(message); } }));
}

dmr::Server::Sockets DmrLoop::sockets()
{
    return { .send_to_repeater = [this](const dmr::Endpoint& to,
                                        ByteView datagram) { d_sockets.send(to, datagram); },
             .open_link = [this](size_t link) { d_links[link].open(); },
             .send_on_link = [this](size_t link,
                                    ByteView datagram) { d_links[link].send(datagram); } };
}

void DmrLoop::on_stream(const dmr::StreamEvent& happened)
{
    if (const auto event = dmr::Event::of(happened))
        standard_output().write(event->to_json() + '\n');
}

void DmrLoop::run(Worker& worker)
{
    do {
        wait(worker.descriptor());
        serve();
    } while (d_polled[wake_place].revents == 0 || worker.take_changes());
    d_server.close(Clock::now());

    std::string text;
    for (const auto& [name, count] : totals())
        text += fmt::format(" {}={}", name, count);
    d_log.log()(dmr::LogLevel::info, "Totals:{}", text);
    flush();
}

void DmrLoop::wait(int wake)
{
    d_polled.resize(first_link_place);
    for (const auto& entry : d_server.links())
        d_links.try_emplace(entry.first);
    for (auto& [number, socket] : d_links)
        for (const pollfd& entry : socket.prepare(d_server.link(number)))
            d_polled.push_back(entry);
    flush();
    d_polled[wake_place] = { wake, POLLIN, 0 };
    d_polled[dashboard_place] = d_dashboard ? d_dashboard->poll_entry() : pollfd{ -1, 0, 0 };
    const Time report_due = d_page.counters(d_server.links(), [this] { return totals(); });
    d_sockets.wait(d_polled, std::min({ d_server.next_deadline(), report_due,
                                        d_dashboard ? d_dashboard->next_deadline() : never }));
}

void DmrLoop::serve()
{
    d_sockets.receive([this](const dmr::Endpoint& from, ByteView datagram) {
        d_server.receive(from, datagram, Clock::now());
    });
    constexpr size_t each = io::LinkSocket::poll_count;
    size_t place = first_link_place;
    for (auto& [number, socket] : d_links) {
        socket.serve(d_server.link(number), std::span(d_polled).subspan(place).first<each>());
        place += each;
    }
    const Time now = Clock::now();
    d_server.advance(now);
    if (d_dashboard && d_dashboard->serve(d_polled[dashboard_place], now))
        d_server.describe_to(*d_feed);
}

/// Frames first.
void DmrLoop::flush()
{
    d_sockets.flush();
    for (auto& [number, socket] : d_links)
        socket.flush();
    if (d_dashboard)
        d_dashboard->flush();
}

std::map<std::string, uint64_t> DmrLoop::totals()
{
    auto totals = d_server.counters();
    totals["send_failures"] = d_sockets.send_failures() + d_failures_of_former_links;
    for (const auto& [number, link] : d_links)
        totals["send_failures"] += link.send_failures();
    totals["lines_dropped"] = d_log.dropped_lines();
    if (d_dashboard)
        totals["dashboard_overflows"] = d_dashboard->overflows();
    return totals;
}

} // namespace gr::hamnet70::app
