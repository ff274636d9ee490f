// SPDX-License-Identifier: GPL-3.0-or-later
#include "cli/options.h"
#include "cli/units.h"
#include "dmr/dmr_loop.h"
#include "service/service.h"
#include "web/site/site.h"
#include "web/web_option.h"

namespace gr::hamnet70::app::dmr_command {
namespace {

void print_summary(const dmr::Config& config)
{
    const dmr::Access& access = config.access;
    for (const dmr::Endpoint& address : config.listen)
        fmt::print("listen on {}\n", address.to_string());
    fmt::print("{}, {} default, {}\n", counted(access.patterns.size(), "pattern"),
               access.fallback ? "a" : "no", counted(access.blacklist.size(), "blacklist pattern"));
    for (const dmr::LinkConfig& link : config.links)
        fmt::print("{} '{}' to {} port {} as {}, with TS1 {} and TS2 {}\n", link.kind_name(),
                   link.name, link.host, link.port, link.id, link.talkgroups_on(1).to_string(),
                   link.talkgroups_on(2).to_string());
    if (config.dashboard)
        fmt::print("dashboard at {}\n", config.dashboard->address());
}

dmr::Config load(const std::string& path)
{
    dmr::Config config = io::load_dmr_config(path);
    for (const std::string& warning : config.warnings)
        log("hamnet70 dmr: warning: {}", warning);
    for (const std::string& mistake : config.left_out)
        log("hamnet70 dmr: error: {}", mistake);
    return config;
}

class DmrService final : public Service
{
public:
    DmrService(std::string path,
               const dmr::Config& config,
               const std::optional<ListenAddress>& web_address)
        : Service(Hangup::reloads),
          d_path(std::move(path)),
          d_first{ .listen = config.listen, .logging = config.logging, .web = config.web }
    {
        if (auto listener = listen_if_asked(web_address))
            d_site.emplace(std::move(*listener), d_page.make_view());
        d_loop.emplace(config, d_page);
        d_worker.emplace([this](Worker& worker) { d_loop->run(worker); });
    }

private:
    void tick() override
    {
        if (d_worker->has_ended())
            finish();
    }

    /// An idle server has no work to count, so it is asked a question.
    uint64_t progress() override
    {
        d_worker->post([this] {
            d_repeaters = d_loop->repeaters();
            d_answers++;
        });
        return d_answers;
    }

    std::string status() override { return counted(d_repeaters.load(), "repeater") + " logged in"; }

    void reload() override
    {
        const dmr::Config config = load(d_path);
        d_worker->post([this, config] { d_loop->reconfigure(config); });
        for (const auto& [differs, what] :
             { std::pair{ config.listen != d_first.listen, "the addresses and ports to listen on" },
               { config.logging != d_first.logging, "global.logging" },
               { config.web != d_first.web, "global.web" } })
            if (differs)
                log("hamnet70 dmr: a restart is needed to change {}", what);
    }

    void stop() override { d_worker->stop(); }
    bool has_stopped() override { return d_worker->has_ended(); }

    const std::string d_path;
    const dmr::Config d_first; ///< what cannot change
    web::DmrReporter d_page;
    std::optional<web::Site> d_site;
    std::optional<DmrLoop> d_loop;
    std::atomic<uint64_t> d_answers = 0;
    std::atomic<size_t> d_repeaters = 0;
    std::optional<Worker> d_worker;
};

int serve_dmr(Options& options)
{
    std::string path;
    bool check = false;
    std::optional<ListenAddress> web_address;
    options
        .describe("A HomeBrew master for DMR repeaters and hotspots, with links to other servers.\n"
                  "Events go to standard output as JSON lines, and the log to standard error.\n"
                  "SIGHUP reads the config again.\n\n"
                  "  hamnet70 dmr --config dmr.json")
        .text("config", "FILE", path, "the config, in HBlink4's JSON format")
        .flag("check", check, "only check the config");
    web::add_web_option(options, web_address);
    options.parse();
    if (path.empty())
        throw UsageError("--config FILE is missing");

    const dmr::Config config = load(path);
    if (!web_address && !config.web.empty())
        web_address = web::parse_web_key(path + ": global.web", config.web);
    if (check) {
        print_summary(config);
        return config.left_out.empty() ? 0 : 1;
    }
    DmrService(path, config, web_address).run();
    return 0;
}

const CommandRegistration registration({ "dmr", "Route DMR calls between HomeBrew repeaters",
                                         serve_dmr });

} // namespace
} // namespace gr::hamnet70::app::dmr_command
