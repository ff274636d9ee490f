// SPDX-License-Identifier: GPL-3.0-or-later
#include "station/station_service.h"

#include "blocks/common/pdu.h"
#include "common/text.h"
#include "kiss/tnc.h"
#include "service/output.h"
#include "web/radio/link_view.h"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

namespace gr::hamnet70::app {

StationService::StationService(const StationSettings& settings,
                               std::function<StationSettings()> read_again)
    : Service(Hangup::reloads),
      d_first(settings),
      d_last(settings),
      d_read_again(std::move(read_again)),
      d_listener(listen_if_asked(settings.web, Listener::Absent::await)),
      d_radio(settings.radio, settings.mac.call, Radio::Modem::of_station),
      d_station(station::make({ .mac = fitted_to_radio(settings) })),
      d_mac(d_station->mac()),
      d_tun(tun::make(settings.tun)),
      d_status(*this, settings.tun.name, [this] { return report().dump(); })
{
    gr::top_block& graph = d_radio.flowgraph();
    d_radio.attach(d_station);
    graph.msg_connect(d_tun, "out", d_station, "packet_in");
    graph.msg_connect(d_station, "packet_out", d_tun, "in");
    graph.msg_connect(d_station, "interface", d_tun, "interface");
    if (!settings.capture.path.empty()) {
        d_capture = pcap_sink::make(settings.capture.path, settings.capture.max_bytes);
        graph.msg_connect(d_station, "received", d_capture, "in");
        graph.msg_connect(d_station, "sent", d_capture, "sent");
    }
    if (settings.kiss)
        serve_kiss(*settings.kiss);
    if (d_listener)
        d_site.emplace(std::move(*d_listener),
                       web::make_link_view(graph, d_station->receiver(), { d_mac, "frame_out" },
                                           { settings.radio, settings.mac.role == "client" },
                                           [this] { return report(); }));
    log("{} {} is running on {}", settings.mac.role, settings.mac.call, settings.tun.name);
    d_radio.start();
}

/// The options override the config file, which the block reads too. The radio tells the rest.
mac_config StationService::fitted_to_radio(const StationSettings& settings) const
{
    mac_config config = settings.mac;
    const phy::BurstShape& shape = settings.radio.shape;
    config.symbol_rate = d_radio.symbol_rate();
    config.reply_delay = settings.radio.reply_delay_s;
    config.deaf_time = settings.radio.deaf_time_s;
    config.ptt_lead = to_seconds(d_radio.ptt_lead());
    config.ptt_tail = to_seconds(d_radio.ptt_tail());
    config.ramp_up = static_cast<int>(shape.ramp_up);
    config.idle = static_cast<int>(shape.idle);
    config.ramp_down = static_cast<int>(shape.ramp_down);
    return config;
}

void StationService::serve_kiss(const ListenAddress& address)
{
    d_datagrams = Tap::make();
    d_datagrams->listen_to(d_radio.flowgraph(), d_station, "connectionless_out");
    d_datagrams->send_to(d_radio.flowgraph(), d_station, "connectionless_in");
    const auto transmit = [this](ByteView data) {
        d_datagrams_given++;
        d_datagrams->send(
            make_pdu(Metadata()
                         .set_integer("protocol_id", link::connectionless_protocol::kiss)
                         .set_text("modcod", modcod_for_kiss(data.size(), phy::Modcod::qpsk)->name),
                     data));
    };
    d_kiss.emplace(*this, address,
                   KissPort::Radio{ [this] { return has_room_for_datagram(); }, transmit });
}

bool StationService::has_room_for_datagram()
{
    constexpr uint64_t half_the_macs_queue = 32;
    const auto counters = d_mac->counters();
    const uint64_t gone = counters.at("datagrams_sent") + counters.at("dropped_datagram");
    d_datagrams_given = std::max(d_datagrams_given, gone);
    return d_datagrams_given - gone < half_the_macs_queue;
}

void StationService::tick()
{
    d_radio.check();
    if (!d_kiss)
        return;
    for (const Tap::Arrival& arrival : d_datagrams->arrivals.take())
        if (const Pdu pdu = parse_pdu(arrival.message).value();
            pdu.meta.integer("protocol_id") == link::connectionless_protocol::kiss &&
            !pdu.data.empty())
            d_kiss->heard(pdu.data);
    d_kiss->resume();
}

std::string StationService::status()
{
    const std::string text = d_station->status_text();
    return text.substr(0, text.find('\n'));
}

void StationService::reload()
{
    if (d_first.mac.config.empty())
        return Service::reload();
    const StationSettings next = d_read_again();
    try {
        d_radio.retune(d_last.radio, next.radio);
        d_mac->reconfigure(fitted_to_radio(next));
    } catch (const std::exception&) {
        d_radio.retune(next.radio, d_last.radio);
        throw;
    }
    d_tun->reconfigure(next.tun);

    const StationChanges changes = changes_of(d_first, d_last, next);
    d_last = next;
    log("{} was read again. {}", printable(next.mac.config),
        changes.taken.empty() ? "Nothing that can change has changed."
                              : fmt::format("Changed: {}", fmt::join(changes.taken, ", ")));
    if (!changes.need_restart.empty())
        log("These need a restart, and stay as they were: {}",
            fmt::join(changes.need_restart, ", "));
}

web::Json StationService::report() const
{
    auto whole = web::Json::parse(d_mac->status_json());
    whole["interface"] = d_first.tun.name;
    for (const auto& [name, value] : d_tun->counters())
        whole["counters"]["tun." + name] = value;
    if (d_kiss)
        whole["counters"].update(web::Json(d_kiss->counters()));
    if (d_capture && !d_capture->error().empty())
        whole["problems"].push_back("the capture has stopped: " + printable(d_capture->error()));
    d_radio.add_to_status(whole);
    return whole;
}

} // namespace gr::hamnet70::app
