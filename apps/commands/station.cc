// SPDX-License-Identifier: GPL-3.0-or-later
#include "cli/options.h"
#include "cli/stop_signals.h"
#include "cli/table.h"
#include "common/require.h"
#include "common/text.h"
#include "io/file/output_file.h"
#include "io/net/status_socket.h"
#include "radio/radio.h"
#include "station/station_settings.h"
#include "web/radio/link_view.h"
#include "web/site/site.h"

#include <fmt/core.h>
#include <gnuradio/hamnet70/pcap_sink.h>
#include <gnuradio/hamnet70/station.h>
#include <gnuradio/top_block.h>
#include <nlohmann/json.hpp>
#include <poll.h>

namespace gr::hamnet70::app {
namespace {

constexpr const char* description =
    R"(Runs a digipeater or a client, with a network interface for its IP traffic. It needs root or
CAP_NET_ADMIN. SIGINT and SIGTERM disconnect in order.

  hamnet70 station --role digipeater --call N0DIGI --radio air:/tmp/air.sock --ipv4 10.70.0.1/24
  hamnet70 station --role client --call N0CALL --radio air:/tmp/air.sock
  hamnet70 station --config /etc/hamnet70/station.toml)";

/// Enough to be polled once and to flush the queue. A peer that is gone gets no more.
constexpr Duration disconnect_patience = seconds(4);

/// The public blocks, connected as a user would in GRC.
class Station
{
public:
    explicit Station(const StationSettings& settings)
        : d_interface(settings.tun.name),
          d_listener(web::listen_if_asked(settings.web, web::Listener::Absent::await)),
          d_radio(settings.radio, settings.mac.call, Radio::Modem::of_station),
          d_station(station::make({ .mac = fitted_to_radio(settings.mac, settings.radio.shape) })),
          d_mac(d_station->mac()),
          d_tun(tun::make(settings.tun)),
          d_status(d_interface)
    {
        gr::top_block& graph = d_radio.flowgraph();
        d_radio.attach(d_station);
        graph.msg_connect(d_tun, "out", d_station, "packet_in");
        graph.msg_connect(d_station, "packet_out", d_tun, "in");
        graph.msg_connect(d_station, "interface", d_tun, "interface");
        if (!settings.pcap.empty()) {
            d_capture = pcap_sink::make(settings.pcap);
            graph.msg_connect(d_station, "received", d_capture, "in");
            graph.msg_connect(d_station, "sent", d_capture, "sent");
        }
        if (d_listener)
            d_site.emplace(std::move(*d_listener),
                           web::make_link_view(
                               graph, { .facts = { settings.radio, settings.mac.role == "client" },
                                        .receiver = d_station->receiver(),
                                        .mac = d_mac,
                                        .status_json = [this] { return status(); } }));
    }

    void run()
    {
        d_radio.start();
        while (!d_radio.wait(Duration()))
            serve(seconds(0.2), catch_stop_signals());
        d_mac->shut_down();
        const Time limit = Clock::now() + disconnect_patience;
        while (!d_mac->finished() && Clock::now() < limit) {
            d_radio.check();
            serve(seconds(0.01), -1);
        }
        d_radio.stop();
    }

private:
    mac_config fitted_to_radio(mac_config config, const phy::BurstShape& shape) const
    {
        config.symbol_rate = d_radio.symbol_rate();
        config.reply_delay = to_seconds(d_radio.reply_delay());
        config.radio_latency = to_seconds(d_radio.latency());
        config.deaf_time = to_seconds(d_radio.deaf_time());
        config.ptt_lead = to_seconds(d_radio.ptt_lead());
        config.ptt_tail = to_seconds(d_radio.ptt_tail());
        config.ramp_up = static_cast<int>(shape.ramp_up);
        config.idle = static_cast<int>(shape.idle);
        config.ramp_down = static_cast<int>(shape.ramp_down);
        return config;
    }

    /// Waits for a status request, for the other descriptor or for the timeout.
    void serve(Duration timeout, int other)
    {
        std::array<pollfd, 2> waits{ { { d_status.descriptor(), POLLIN, 0 },
                                       { other, POLLIN, 0 } } };
        ::poll(waits.data(), waits.size(),
               static_cast<int>(timeout / std::chrono::milliseconds(1)));
        d_status.answer([this] { return status(); });
        // A full disk ends the capture, not the link.
        if (d_capture && !d_capture->error().empty() && !std::exchange(d_capture_failed, true))
            fmt::print(stderr, "The capture has stopped: {}\n", printable(d_capture->error()));
    }

    std::string status() const
    {
        auto status = nlohmann::ordered_json::parse(d_mac->status_json());
        status["interface"] = d_interface;
        status["interference"] = nlohmann::ordered_json::parse(d_radio.interference_json());
        for (const auto& [name, value] : d_tun->counters())
            status["counters"]["tun." + name] = value;
        for (const auto& [name, value] : d_radio.counters())
            status["counters"][name] = value;
        return status.dump();
    }

    std::string d_interface;
    std::optional<web::Listener> d_listener;
    Radio d_radio;
    station::sptr d_station;
    mac::sptr d_mac;
    tun::sptr d_tun;
    io::StatusServer d_status;
    pcap_sink::sptr d_capture;
    bool d_capture_failed = false;
    std::optional<web::Site> d_site; ///< last, as its thread uses the others
};

int run(Options& options)
{
    const StationSettings settings = read_station_settings(options.describe(description));
    // Everything is checked before the radio is touched.
    settings.tun.validate();
    require(settings.mac.config.empty() || settings.pcap.empty() ||
                !io::would_overwrite(settings.pcap, settings.mac.config),
            "--pcap would overwrite the config file");
    mac::make(settings.mac);
    check_radio_settings(settings.radio, settings.mac.call);
    if (settings.check_only) {
        print_result(fmt::format("The settings for {} {} are in order.\n", settings.mac.role,
                                 settings.mac.call));
        return 0;
    }
    Station station(settings);
    fmt::print(stderr, "{} {} is running on {}\n", settings.mac.role, settings.mac.call,
               settings.tun.name);
    station.run();
    return 0;
}

const CommandRegistration
    registration({ "station", "Run a digipeater or a client with a network interface", run });

} // namespace

} // namespace gr::hamnet70::app
