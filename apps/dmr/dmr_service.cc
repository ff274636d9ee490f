// SPDX-License-Identifier: GPL-3.0-or-later
#include "dmr/dmr_service.h"

#include <algorithm>

namespace gr::hamnet70::app {
namespace {

enum PollPlace { stop_place, dashboard_place, events_place, console_place, first_link_place };

double unix_time_s() { return to_seconds(std::chrono::system_clock::now().time_since_epoch()); }

} // namespace

DmrService::DmrService(const dmr::Config& config, web::DmrReporter& page)
    : d_page(page),
      d_log(config.logging),
      d_sockets(config, d_log.log()),
      d_links(config.links.size()),
      d_server(config, io::random_seed(), d_log.log(), sockets())
{
    d_server.add_observer(*this);
    d_server.add_observer(d_page);
    d_server.describe_to(d_page);
    if (!config.dashboard)
        return;
    d_dashboard.emplace(*config.dashboard, d_log.log());
    d_server.add_observer(d_feed.emplace(
        config.dashboard->types,
        dmr::DashboardFeed::Callbacks{
            .is_listening = [this] { return d_dashboard->is_connected(); },
            .unix_time_s = unix_time_s,
            .send = [this](std::string_view message) { d_dashboard->send(message); } }));
}

dmr::Server::Sockets DmrService::sockets()
{
    return { .send_to_repeater = [this](const dmr::Endpoint& to,
                                        ByteView datagram) { d_sockets.send(to, datagram); },
             .open_link = [this](size_t link) { d_links[link].open(); },
             .send_on_link = [this](size_t link,
                                    ByteView datagram) { d_links[link].send(datagram); } };
}

void DmrService::on_stream(const dmr::StreamEvent& happened)
{
    if (const auto event = dmr::Event::of(happened))
        d_events.add(event->to_json());
}

void DmrService::run(int stop_signal)
{
    do {
        wait(stop_signal);
        serve();
    } while (d_polled[stop_place].revents == 0);
    d_server.close(Clock::now());

    std::string text;
    for (const auto& [name, count] : totals())
        text += fmt::format(" {}={}", name, count);
    d_log.log()(dmr::LogLevel::info, "Totals:{}", text);
    constexpr int last_patience_ms = 500;
    flush(last_patience_ms);
}

void DmrService::wait(int stop_signal)
{
    d_polled.resize(first_link_place);
    for (size_t i = 0; i < d_links.size(); i++)
        for (const pollfd& entry : d_links[i].prepare(d_server.link(i)))
            d_polled.push_back(entry);
    flush();
    d_polled[stop_place] = { stop_signal, POLLIN, 0 };
    d_polled[dashboard_place] = d_dashboard ? d_dashboard->poll_entry() : pollfd{ -1, 0, 0 };
    d_polled[events_place] = d_events.poll_entry();
    d_polled[console_place] = d_log.console().poll_entry();
    const Time report_due = d_page.counters([this] { return totals(); });
    d_sockets.wait(d_polled, std::min({ d_server.next_deadline(), report_due,
                                        d_dashboard ? d_dashboard->next_deadline() : never }));
}

void DmrService::serve()
{
    d_sockets.receive([this](const dmr::Endpoint& from, ByteView datagram) {
        d_server.receive(from, datagram, Clock::now());
    });
    constexpr size_t each = io::LinkSocket::poll_count;
    for (size_t i = 0; i < d_links.size(); i++)
        d_links[i].serve(d_server.link(i),
                         std::span(d_polled).subspan(first_link_place + each * i).first<each>());
    const Time now = Clock::now();
    d_server.advance(now);
    if (d_dashboard && d_dashboard->serve(d_polled[dashboard_place], now))
        d_server.describe_to(*d_feed);
}

/// Frames first.
void DmrService::flush(int patience_ms)
{
    d_sockets.flush();
    for (io::LinkSocket& link : d_links)
        link.flush();
    if (d_dashboard)
        d_dashboard->flush();
    d_events.flush(patience_ms);
    d_log.console().flush(patience_ms);
}

std::map<std::string, uint64_t> DmrService::totals()
{
    auto totals = d_server.counters();
    totals["send_failures"] = d_sockets.send_failures();
    for (const io::LinkSocket& link : d_links)
        totals["send_failures"] += link.send_failures();
    totals["lines_dropped"] = d_events.dropped() + d_log.console().dropped();
    if (d_dashboard)
        totals["dashboard_overflows"] = d_dashboard->overflows();
    return totals;
}

} // namespace gr::hamnet70::app
