// SPDX-License-Identifier: GPL-3.0-or-later
#include "cli/options.h"
#include "cli/stop_signals.h"
#include "cli/units.h"
#include "dmr/dmr_service.h"
#include "web/site/site.h"
#include "web/web_option.h"

namespace gr::hamnet70::app {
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

int serve_dmr(Options& options)
{
    std::string path;
    bool check = false;
    std::optional<web::ListenAddress> web_address;
    options
        .describe("A HomeBrew master for DMR repeaters and hotspots, with links to other servers.\n"
                  "Events go to standard output as JSON lines, and the log to standard error.\n\n"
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
    for (const std::string& mistake : config.left_out)
        fmt::print(stderr, "hamnet70 dmr: error: {}\n", mistake);
    if (!web_address && !config.web.empty())
        web_address = web::parse_web_key(path + ": global.web", config.web);
    if (check) {
        print_summary(config);
        return config.left_out.empty() ? 0 : 1;
    }
    const int stop_signal = catch_stop_signals();
    web::DmrReporter page;
    std::optional<web::Site> site;
    if (web_address)
        site.emplace(web::Listener(*web_address), page.make_view());
    DmrService(config, page).run(stop_signal);
    return 0;
}

const CommandRegistration registration({ "dmr", "Route DMR calls between HomeBrew repeaters",
                                         serve_dmr });

} // namespace
} // namespace gr::hamnet70::app
