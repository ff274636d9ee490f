// SPDX-License-Identifier: GPL-3.0-or-later
#include "web/dmr/dmr_view.h"

#include "common/text.h"
#include "web/site/journal.h"
#include "web/site/metrics.h"

#include <cmath>
#include <tuple>

namespace gr::hamnet70::app::web {
namespace {

/// A page lists so many repeaters and calls; its search finds the other repeaters.
constexpr size_t max_dmr_rows = 100;

class DmrView final : public View
{
public:
    explicit DmrView(std::shared_ptr<Mailbox<DmrNews>> news) : d_news(std::move(news)) {}

    void advance(Time) override
    {
        for (const DmrNews& news : d_news->take())
            std::visit([&](const auto& what) { this->take(what, news.time); }, news.what);
    }

    Json status(Time now) override
    {
        return { { "role", "dmr" },
                 { "repeaters", repeaters("", SIZE_MAX, now) },
                 { "links", links(now) },
                 { "calls", calls(SIZE_MAX, now) },
                 { "last_heard", last_heard(now) },
                 { "problems", d_mistakes.all },
                 { "counters", counters() } };
    }

    std::string metrics(Time now) override
    {
        Metrics metrics;
        metrics.gauge("info", "Who this is.", { { "role", "dmr" } }, 1);
        metrics.gauge("dmr_repeaters", "Repeaters that are logged in.", {}, d_repeaters.size());
        metrics.gauge("dmr_calls", "Calls under way.", {}, d_calls.size());
        Json counts = counters();
        metrics.gauge("dmr_users", "Radios whose repeater is known.", {}, counts["users"]);
        metrics.gauge("dmr_pending_logins", "Logins under way.", {}, counts["pending_logins"]);
        for (const char* level : { "repeaters", "users", "pending_logins" })
            counts.erase(level);
        metrics.counters("dmr_", {}, counts);
        for (const auto& [id, repeater] : d_repeaters) {
            const Metrics::Labels labels{ { "peer", repeater.callsign },
                                          { "repeater_id", std::to_string(id) } };
            metrics.gauge("dmr_repeater_connected_seconds", "Time since it logged in.", labels,
                          age_s(repeater.since, now));
            metrics.counter("dmr_repeater_calls", "Calls that came from it.", labels,
                            repeater.calls);
        }
        for (const auto& [key, link] : d_links) {
            const Metrics::Labels labels{ { "link", key.second },
                                          { "kind", std::string(link.about.name.kind_name()) } };
            metrics.gauge("dmr_link_up", "Whether the link is connected.", labels,
                          link.about.state == "connected" ? 1 : 0);
            metrics.counter("dmr_link_calls", "Calls that came from it.", labels, link.calls);
            metrics.counters("dmr_link_", labels, link.counters);
        }
        return metrics.text();
    }

    Json update(Viewer& viewer, Time now) override
    {
        return { { "about", { { "kind", "dmr" }, { "role", "DMR server" }, { "call", "" } } },
                 { "state",
                   { { "repeater_count", d_repeaters.size() },
                     { "repeaters", repeaters(viewer.selected, max_dmr_rows, now) },
                     { "links", links(now) },
                     { "problems", d_mistakes.all },
                     { "call_count", d_calls.size() },
                     { "calls", calls(max_dmr_rows, now) } } },
                 { "last_heard", d_last_heard.news(viewer.events_seen, now) },
                 { "last_data", d_last_data.news(viewer.frames_seen, now) } };
    }

private:
    struct Repeater {
        std::string callsign;
        std::array<std::string, 2> talkgroups;
        Time since;
        uint64_t calls = 0;
    };
    struct Call {
        Json fields;
        Time started;
    };
    struct Link {
        DmrNews::Link about;
        Time since;
        uint64_t calls = 0;
        DmrNews::Counters counters;
    };
    using LinkKey = std::pair<dmr::LinkKind, std::string>;
    /// Repeater, slot, link, source and destination: a trunk has many calls on a slot.
    using CallKey = std::tuple<dmr::RepeaterId, int, LinkKey, dmr::RadioId, dmr::RadioId>;

    static LinkKey key_of(const dmr::LinkName& link) { return { link.kind, link.name }; }

    void take(const DmrNews::Login& login, Time time)
    {
        d_repeaters[login.id] = { .callsign = printable(login.callsign), .since = time };
    }

    void take(const DmrNews::Talkgroups& talkgroups, Time)
    {
        if (const auto repeater = d_repeaters.find(talkgroups.id); repeater != d_repeaters.end())
            repeater->second.talkgroups = talkgroups.slots;
    }

    void take(const DmrNews::Logout& logout, Time) { d_repeaters.erase(logout.id); }
    void take(const DmrNews::Counters& counters, Time) { d_counters = counters; }

    void take(const DmrNews::Link& news, Time time)
    {
        Link& link = d_links[key_of(news.name)];
        if (link.about.state != news.state)
            link.since = time;
        link.about = news;
    }

    void take(const DmrNews::LinkRemoved& news, Time) { d_links.erase(key_of(news.name)); }

    void take(const DmrNews::Mistakes& news, Time time)
    {
        d_mistakes = news;
        d_configured = time;
    }

    void take(const DmrNews::LinkCounters& news, Time)
    {
        d_links[key_of(news.name)].counters = news.counters;
    }

    void take(const DmrNews::Call& news, Time time)
    {
        const auto repeater = news.link ? d_repeaters.end() : d_repeaters.find(news.id);
        const bool is_known = repeater != d_repeaters.end();
        Json call{
            { "repeater_id", news.id },  { "callsign", is_known ? repeater->second.callsign : "" },
            { "slot", news.slot },       { "src_id", news.call.src },
            { "dst_id", news.call.dst }, { "call_type", news.type }
        };
        if (news.link)
            call["link"] = news.link->name;
        const CallKey key{ news.id, news.slot, news.link ? key_of(*news.link) : LinkKey(),
                           news.call.src, news.call.dst };
        if (news.end_reason) {
            d_calls.erase(key);
            call["duration_s"] = std::round(100 * to_seconds(news.duration)) / 100;
            call["end_reason"] = name_of(*news.end_reason);
            (news.type == "data" ? d_last_data : d_last_heard).add(std::move(call), time);
            return;
        }
        if (news.link)
            d_links[key_of(*news.link)].calls++;
        else if (is_known)
            repeater->second.calls++;
        call["targets"] = news.targets;
        d_calls[key] = { std::move(call), time };
    }

    Json links(Time now) const
    {
        Json list = Json::array();
        for (const auto& [key, link] : d_links)
            list.push_back({ { "name", key.second },
                             { "kind", link.about.name.kind_name() },
                             { "id", link.about.name.id },
                             { "host", link.about.host },
                             { "port", link.about.port },
                             { "talkgroups", link.about.talkgroups },
                             { "state", link.about.state },
                             { "state_s", std::lround(age_s(link.since, now)) },
                             { "problem", link.about.problem },
                             { "calls", link.calls },
                             { "counters", link.counters } });
        for (const auto& [name, mistake] : d_mistakes.links)
            list.push_back({ { "name", name.name },
                             { "kind", name.kind_name() },
                             { "id", 0 },
                             { "host", "" },
                             { "port", 0 },
                             { "talkgroups", Json::array({ "{}", "{}" }) },
                             { "state", "misconfigured" },
                             { "state_s", std::lround(age_s(d_configured, now)) },
                             { "problem", mistake },
                             { "calls", 0 },
                             { "counters", Json::object() } });
        return list;
    }

    Json last_heard(Time now) const
    {
        Json list = d_last_heard.all(now);
        for (const Json& data : d_last_data.all(now))
            list.push_back(data);
        std::stable_sort(list.begin(), list.end(), [](const Json& a, const Json& b) {
            return a.at("age_s") > b.at("age_s");
        });
        return list;
    }

    Json counters() const
    {
        Json all = d_counters;
        all["web.dropped_messages"] = d_news->dropped();
        return all;
    }

    Json repeaters(const std::string& wanted, size_t most, Time now) const
    {
        Json list = Json::array();
        for (const auto& [id, repeater] : d_repeaters) {
            if (list.size() == most)
                break;
            if (std::to_string(id).starts_with(wanted) ||
                repeater.callsign.find(wanted) != std::string::npos)
                list.push_back({ { "id", id },
                                 { "callsign", repeater.callsign },
                                 { "talkgroups", repeater.talkgroups },
                                 { "calls", repeater.calls },
                                 { "connected_s", std::lround(age_s(repeater.since, now)) } });
        }
        return list;
    }

    Json calls(size_t most, Time now) const
    {
        Json list = Json::array();
        for (const auto& [key, call] : d_calls) {
            if (list.size() == most)
                break;
            list.push_back(call.fields);
            list.back()["duration_s"] = age_s(call.started, now);
        }
        return list;
    }

    const std::shared_ptr<Mailbox<DmrNews>> d_news;
    std::map<dmr::RepeaterId, Repeater> d_repeaters;
    std::map<LinkKey, Link> d_links;
    std::map<CallKey, Call> d_calls;
    Journal<Json> d_last_heard{ 50 };
    Journal<Json> d_last_data{ 50 }; ///< apart, so that positions cannot push the calls out
    DmrNews::Mistakes d_mistakes;
    Time d_configured;
    DmrNews::Counters d_counters;
};

} // namespace

std::shared_ptr<View> DmrReporter::make_view()
{
    // Room for all the repeaters that a server takes to log in at once.
    d_news = std::make_shared<Mailbox<DmrNews>>(100'000);
    return std::make_shared<DmrView>(d_news);
}

void DmrReporter::on_login(const dmr::Session& session)
{
    if (d_news)
        d_news->post({ DmrNews::Login{ session.id, session.details.callsign } });
    on_options(session);
}

void DmrReporter::on_options(const dmr::Session& session)
{
    const auto& slots = session.policy.slots;
    if (d_news)
        d_news->post(
            { DmrNews::Talkgroups{ session.id, { slots[0].to_string(), slots[1].to_string() } } });
}

void DmrReporter::on_logout(const dmr::Session& session, std::string_view)
{
    if (d_news)
        d_news->post({ DmrNews::Logout{ session.id } });
}

void DmrReporter::on_link(const dmr::Link& link)
{
    if (!d_news)
        return;
    const dmr::LinkConfig& config = link.config();
    d_news->post({ DmrNews::Link{
        config.label(),
        config.host,
        config.port,
        { config.talkgroups_on(1).to_string(), config.talkgroups_on(2).to_string() },
        link.state_name(),
        link.problem() } });
}

void DmrReporter::on_link_removed(const dmr::Link& link)
{
    if (d_news)
        d_news->post({ DmrNews::LinkRemoved{ link.config().label() } });
}

void DmrReporter::on_config(const dmr::Config& config)
{
    if (d_news)
        d_news->post({ DmrNews::Mistakes{ config.left_out, config.broken_links } });
}

void DmrReporter::on_stream(const dmr::StreamEvent& event)
{
    using enum dmr::StreamEvent::Kind;
    if (!d_news || event.is_assumed || (event.kind != start && event.kind != end))
        return;
    const auto& [id, slot, link] = event.where;
    d_news->post(
        { DmrNews::Call{ id, slot, link != nullptr ? std::optional(*link) : std::nullopt,
                         event.call, event.stream.call_type(), event.targets,
                         event.stream.last_seen - event.stream.started,
                         event.kind == end ? std::optional(event.end_reason) : std::nullopt },
          event.stream.last_seen });
}

Time DmrReporter::counters(const dmr::Server::Links& links,
                           const std::function<DmrNews::Counters()>& read)
{
    if (!d_news)
        return never;
    const Time now = Clock::now();
    if (now < d_counters_due)
        return d_counters_due;
    d_news->post({ read() });
    for (const auto& [number, link] : links)
        d_news->post({ DmrNews::LinkCounters{ link->config().label(), link->counters() } });
    d_counters_due = now + seconds(0.25);
    return never;
}

} // namespace gr::hamnet70::app::web
