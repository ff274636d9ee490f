// SPDX-License-Identifier: GPL-3.0-or-later
#include "kiss/tnc.h"
#include "blocks/common/pdu.h"
#include "common/require.h"
#include "kiss/kiss_port.h"
#include "radio/radio.h"
#include "service/output.h"
#include "service/tap.h"
#include "web/radio/link_view.h"
#include "web/site/site.h"
#include "web/web_option.h"

#include <nlohmann/json.hpp>

namespace gr::hamnet70::app::tnc_command {
namespace {

constexpr const char* description =
    R"(Lets packet radio programs send and receive through KISS over TCP, with no digipeater. It
listens before it transmits, as a mesh node does.

  hamnet70 tnc --call N0CALL --radio air:/tmp/air.sock --kiss 8001
  kissutil -p 8001)";

struct Settings {
    Tnc::Config tnc;
    RadioSettings radio;
    std::optional<ListenAddress> kiss;
    std::optional<ListenAddress> web;
};

class TncService final : public Service
{
public:
    explicit TncService(const Settings& settings)
        : Service(Hangup::stops, seconds(0.002)),
          d_call(settings.tnc.call.to_string()),
          d_listener(listen_if_asked(settings.web)),
          d_radio(settings.radio, d_call),
          d_tnc(fitted_to_radio(settings.tnc)),
          d_port(*this,
                 *settings.kiss,
                 { .has_room = [this] { return d_tnc.has_room(); },
                   .transmit = [this](ByteView data) { d_tnc.send(data, Clock::now()); } })
    {
        gr::top_block& graph = d_radio.flowgraph();
        for (const char* port : { "out", "activity" })
            d_tap->listen_to(graph, d_radio.receiver(), port);
        d_tap->send_to(graph, d_radio.transmitter(), "in");
        if (d_listener)
            d_site.emplace(std::move(*d_listener),
                           web::make_link_view(graph, d_radio.receiver(), { d_tap, "out" },
                                               { settings.radio, false },
                                               [this] { return report(); }));
        d_radio.start();
        log("tnc {} is running", d_call);
    }

private:
    Tnc::Config fitted_to_radio(Tnc::Config config) const
    {
        config.symbol_rate_hz = d_radio.symbol_rate();
        config.turnaround += d_radio.ptt_lead() + d_radio.ptt_tail();
        config.reply_delay = d_radio.reply_delay();
        config.seed = std::random_device()();
        return config;
    }

    void tick() override
    {
        d_radio.check();
        for (const auto& [source, message, time] : d_tap->arrivals.take()) {
            if (const auto pdu = parse_pdu(message)) {
                if (const auto data = d_tnc.receive(pdu->data))
                    d_port.heard(*data);
            } else if (const auto activity = Metadata::parse(message)) {
                d_tnc.packet_heard(seconds(activity->number("remaining_s").value_or(0)), time);
            }
        }
        d_port.resume();
        const auto burst = d_tnc.poll(Clock::now());
        for (const phy::Packet& packet : burst)
            d_tap->send(make_frame_pdu(packet, &packet == &burst.back()));
    }

    uint64_t progress() override { return d_radio.progress(); }
    std::string status() override { return "tnc " + d_call; }
    bool has_stopped() override { return d_tnc.is_idle(Clock::now()); }

    /// On the page's thread.
    web::Json report() const
    {
        web::Json whole{ { "role", "tnc" }, { "call", d_call }, { "counters", d_port.counters() } };
        d_radio.add_to_status(whole);
        return whole;
    }

    const std::string d_call;
    std::optional<Listener> d_listener;
    Radio d_radio;
    const std::shared_ptr<Tap> d_tap = Tap::make();
    Tnc d_tnc;
    KissPort d_port;
    std::optional<web::Site> d_site; ///< last, as its thread uses the others
};

int run_tnc(Options& options)
{
    Settings settings;
    std::string call;
    options.describe(description).text("call", "CALL", call, "the station's callsign");
    add_kiss_option(options, settings.kiss);
    options.custom("modcod", "NAME", "how to send, as 'hamnet70 modcods' names it (default qpsk)",
                   [&](const std::string& word) {
                       const auto modcod = phy::parse_modcod(word);
                       require(modcod.has_value(), "it must be " + phy::modcod_choices());
                       settings.tnc.modcod = *modcod;
                   });
    web::add_web_option(options, settings.web);
    add_radio_options(options, settings.radio, RadioUse::transmit);
    options.parse();
    require(!call.empty(), "--call is needed: the station's callsign");
    require(settings.kiss.has_value(), "--kiss is needed, as in --kiss 8001");
    settings.tnc.call = link::require_callsign("--call", call);
    TncService(settings).run();
    return 0;
}

const CommandRegistration
    registration({ "tnc", "Serve KISS to packet radio programs, with no digipeater", run_tnc });

} // namespace
} // namespace gr::hamnet70::app::tnc_command
