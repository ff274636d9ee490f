// SPDX-License-Identifier: GPL-3.0-or-later
#include "web/dmr/dmr_view.h"

#include "common/text.h"
#include "web/site/journal.h"
#include "web/site/metrics.h"

namespace gr::hamnet70::app::web {
namespace {

/// A page lists so many repeaters and calls; its search finds the other repeaters.
constexpr size_t max_dmr_rows = 100;

template <typename Value>
Value field_of(const dmr::Event& event, std::string_view name)
{
    for (const auto& [key, value] : event.fields)
        if (key == name)
            return std::get<Value>(value);
    return {};
}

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
                 { "calls", calls(SIZE_MAX, now) },
                 { "last_heard", d_last_heard.all(now) },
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
        return metrics.text();
    }

    Json update(Viewer& viewer, Time now) override
    {
        return { { "about", { { "kind", "dmr" }, { "role", "DMR server" }, { "call", "" } } },
                 { "state",
                   { { "repeater_count", d_repeaters.size() },
                     { "repeaters", repeaters(viewer.selected, max_dmr_rows, now) },
                     { "call_count", d_calls.size() },
                     { "calls", calls(max_dmr_rows, now) } } },
                 { "last_heard", d_last_heard.news(viewer.events_seen, now) } };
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

    void take(const DmrNews::Login& login, Time time)
    {
        d_repeaters[login.id] = { .callsign = printable(login.callsign), .since = time };
    }

    void take(const DmrNews::Talkgroups& talkgroups, Time)
    {
        if (const auto repeater = d_repeaters.find(talkgroups.id); repeater != d_repeaters.end())
            repeater->second.talkgroups = talkgroups.slots;
    }

    void take(const DmrNews::Logout& logout, Time)
    {
        d_repeaters.erase(logout.id);
        for (const int slot : { 1, 2 })
            d_calls.erase({ logout.id, slot });
    }

    void take(const DmrNews::Counters& counters, Time) { d_counters = counters; }

    void take(const dmr::Event& event, Time time)
    {
        const auto id = static_cast<dmr::RepeaterId>(field_of<int64_t>(event, "repeater_id"));
        const auto slot = field_of<int64_t>(event, "slot");
        const auto repeater = d_repeaters.find(id);
        if (repeater == d_repeaters.end())
            return;
        Json call{ { "repeater_id", id },
                   { "callsign", repeater->second.callsign },
                   { "slot", slot },
                   { "src_id", field_of<int64_t>(event, "src_id") },
                   { "dst_id", field_of<int64_t>(event, "dst_id") },
                   { "call_type", field_of<std::string_view>(event, "call_type") } };
        if (event.name == "stream_start") {
            repeater->second.calls++;
            call["targets"] = field_of<int64_t>(event, "targets");
            d_calls[{ id, slot }] = { std::move(call), time };
        } else {
            d_calls.erase({ id, slot });
            call["duration_s"] = field_of<double>(event, "duration");
            call["end_reason"] = field_of<std::string_view>(event, "end_reason");
            d_last_heard.add(std::move(call), time);
        }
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
        for (const auto& [slot, call] : d_calls) {
            if (list.size() == most)
                break;
            list.push_back(call.fields);
            list.back()["duration_s"] = age_s(call.started, now);
        }
        return list;
    }

    const std::shared_ptr<Mailbox<DmrNews>> d_news;
    std::map<dmr::RepeaterId, Repeater> d_repeaters;
    std::map<std::pair<dmr::RepeaterId, int64_t>, Call> d_calls; ///< by repeater and slot
    Journal<Json> d_last_heard{ 50 };
    DmrNews::Counters d_counters;
};

} // namespace

std::shared_ptr<View> DmrReporter::make_view()
{
    // Room for all the repeaters that a server takes to log in at once.
    d_news = std::make_shared<Mailbox<DmrNews>>(100'000);
    return std::make_shared<DmrView>(d_news);
}

void DmrReporter::login(dmr::RepeaterId id, const std::string& callsign)
{
    if (d_news)
        d_news->post({ DmrNews::Login{ id, callsign } });
}

void DmrReporter::policy(dmr::RepeaterId id, const dmr::Policy& policy)
{
    if (d_news)
        d_news->post({ DmrNews::Talkgroups{
            id, { policy.slots[0].to_string(), policy.slots[1].to_string() } } });
}

void DmrReporter::logout(dmr::RepeaterId id)
{
    if (d_news)
        d_news->post({ DmrNews::Logout{ id } });
}

void DmrReporter::event(const dmr::Event& event)
{
    if (d_news && (event.name == "stream_start" ||
                   (event.name == "stream_end" && !field_of<bool>(event, "is_assumed"))))
        d_news->post({ event });
}

Time DmrReporter::counters(const std::function<DmrNews::Counters()>& read)
{
    if (!d_news)
        return never;
    const Time now = Clock::now();
    if (now < d_counters_due)
        return d_counters_due;
    d_news->post({ read() });
    d_counters_due = now + seconds(0.25);
    return never;
}

} // namespace gr::hamnet70::app::web
