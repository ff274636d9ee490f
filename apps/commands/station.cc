// SPDX-License-Identifier: GPL-3.0-or-later
#include "cli/table.h"
#include "io/file/text_file.h"
#include "station/station_service.h"

namespace gr::hamnet70::app::station_command {
namespace {

constexpr const char* description =
    R"(Runs a digipeater or a client, with a network interface for its IP traffic. It needs root or
CAP_NET_ADMIN. SIGINT and SIGTERM disconnect in order, and SIGHUP reads the config again.

  hamnet70 station --role digipeater --call N0DIGI --radio air:/tmp/air.sock --ipv4 10.70.0.1/24
  hamnet70 station --role client --call N0CALL --radio air:/tmp/air.sock
  hamnet70 station --config /etc/hamnet70/station.toml)";

int run(Options& options)
{
    options.describe(description);
    const auto read = [&options] {
        return read_station_settings(
            options, [](const std::string& path) { return io::read_text_file(path); });
    };
    const StationSettings settings = read();
    if (settings.check_only)
        print_result(fmt::format("The settings for {} {} are in order.\n", settings.mac.role,
                                 settings.mac.call));
    else
        StationService(settings, read).run();
    return 0;
}

const CommandRegistration
    registration({ "station", "Run a digipeater or a client with a network interface", run });

} // namespace
} // namespace gr::hamnet70::app::station_command
