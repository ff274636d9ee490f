// SPDX-License-Identifier: GPL-3.0-or-later
#include "cli/options.h"
#include "cli/stop_signals.h"
#include "cli/units.h"
#include "dmr/dmr_log.h"
#include "dmr/peers/homebrew_server.h"
#include "dmr/routing/router.h"
#include "io/net/homebrew_sockets.h"
#include "web/dmr/dmr_view.h"
#include "web/site/site.h"
#include "web/web_option.h"

namespace gr::hamnet70::app {
namespace {

/// The classes behind the homebrew_server and dmr_router blocks, in one thread: passing messages
/// between blocks would cost more than forwarding does.
class DmrServer
{
public:
    DmrServer(const dmr::Config& config, web::DmrReporter& page)
        : d_page(page),
          d_log(config.logging),
          d_sockets(config, d_log.log()),
          d_router(config.timing,
                   d_log.log(),
                   [this](const dmr::Event& event) {
                       d_events.add(event.to_json());
                       d_page.event(event);
                   }),
          d_server(config, io::random_seed(), d_log.log(), callbacks())
    {
    }

    void run(int stop_signal)
    {
        const io::UdpSocket::Handler receive = [this](const dmr::Endpoint& from,
                                                      ByteView datagram) {
            d_server.receive(from, datagram, Clock::now());
        };
        for (bool stopping = false; !stopping;) {
            flush();
            std::array others{ pollfd{ stop_signal, POLLIN, 0 }, d_events.poll_entry(),
                               d_log.console().poll_entry() };
            const Time report_due = d_page.counters([this] { return totals(); });
            d_sockets.wait(others, std::min({ d_server.next_deadline(), d_router.next_deadline(),
                                              report_due }));
            d_sockets.receive(receive);
            const Time now = Clock::now();
            d_server.advance(now);
            d_router.advance(now);
            stopping = others[0].revents != 0;
        }
        d_server.close(Clock::now());
        log_totals();
        constexpr int last_patience_ms = 500;
        flush(last_patience_ms);
    }

private:
    dmr::HomebrewServer::Callbacks callbacks()
    {
        return { .send = [this](const dmr::Endpoint& to,
                                ByteView datagram) { d_sockets.send(to, datagram); },
                 .on_policy =
                     [this](dmr::RepeaterId id, const dmr::Policy& policy) {
                         d_router.set_repeater(id, policy);
                         d_page.policy(id, policy);
                     },
                 .on_logout =
                     [this](dmr::RepeaterId id, Time now) {
                         d_router.remove_repeater(id, now);
                         d_page.logout(id);
                     },
                 .on_frame =
                     [this](const dmr::Frame& frame, Time now) {
                         for (const dmr::RepeaterId target : d_router.route(frame, now))
                             d_server.send_frame(frame, target);
                     },
                 .on_login = [this](dmr::RepeaterId id,
                                    const std::string& callsign) { d_page.login(id, callsign); } };
    }

    void flush(int patience_ms = 0)
    {
        d_sockets.flush();
        d_events.flush(patience_ms);
        d_log.console().flush(patience_ms);
    }

    std::map<std::string, uint64_t> totals()
    {
        auto totals = d_server.counters();
        totals.merge(d_router.counters());
        totals["send_failures"] = d_sockets.send_failures();
        totals["lines_dropped"] = d_events.dropped() + d_log.console().dropped();
        return totals;
    }

    void log_totals()
    {
        std::string text;
        for (const auto& [name, count] : totals())
            text += fmt::format(" {}={}", name, count);
        d_log.log()(dmr::LogLevel::info, "Totals:{}", text);
    }

    web::DmrReporter& d_page;
    DmrLog d_log;
    io::LineBuffer d_events{ STDOUT_FILENO };
    io::HomebrewSockets d_sockets;
    dmr::Router d_router;
    dmr::HomebrewServer d_server;
};

int serve_dmr(Options& options)
{
    std::string path;
    bool check = false;
    std::optional<web::ListenAddress> web_address;
    options
        .describe("A HomeBrew master for DMR repeaters and hotspots. Events go to standard output "
                  "as JSON\n"
                  "lines, and the log to standard error.\n\n"
                  "  hamnet70 dmr --config dmr.json")
        .text("config", "FILE", path, "the config, in HBlink4's JSON format")
        .flag("check", check, "only check the config");
    web::add_web_option(options, web_address);
    options.parse();
    if (path.empty())
        throw UsageError("--config FILE is missing");

    const dmr::Config config = io::load_dmr_config(path);
    for (const std::string& warning : config.warnings)
        fmt::print(stderr, "hamnet70 dmr: warning: {}\n", warning);
    if (!web_address && !config.web.empty())
        web_address = web::parse_web_key(path + ": global.web", config.web);
    if (check) {
        const dmr::Access& access = config.access;
        for (const dmr::Endpoint& address : config.listen)
            fmt::print("listen on {}\n", address.to_string());
        fmt::print("{}, {} default, {}\n", counted(access.patterns.size(), "pattern"),
                   access.fallback ? "a" : "no",
                   counted(access.blacklist.size(), "blacklist pattern"));
        return 0;
    }
    const int stop_signal = catch_stop_signals();
    web::DmrReporter page;
    std::optional<web::Site> site;
    if (web_address)
        site.emplace(web::Listener(*web_address), page.make_view());
    DmrServer(config, page).run(stop_signal);
    return 0;
}

const CommandRegistration registration({ "dmr", "Route DMR calls between HomeBrew repeaters",
                                         serve_dmr });

} // namespace
} // namespace gr::hamnet70::app
