// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/common/pdu.h"
#include "frames/capture_options.h"
#include "frames/frame_filter.h"
#include "frames/frame_printer.h"
#include "frames/interference_text.h"
#include "io/report/interference_json.h"
#include "radio/radio.h"
#include "service/output.h"
#include "service/service.h"
#include "service/tap.h"
#include "web/radio/link_view.h"
#include "web/site/site.h"
#include "web/web_option.h"

#include <gnuradio/hamnet70/pcap_sink.h>
#include <nlohmann/json.hpp>

namespace gr::hamnet70::app::monitor_command {
namespace {

constexpr Duration news_interval = seconds(1);

struct Settings {
    PrintStyle style;
    FrameFilter filter;
    CaptureSettings capture;
    RadioSettings radio;
    std::optional<ListenAddress> web;
};

class Monitor final : public Service
{
public:
    explicit Monitor(const Settings& settings)
        : Service(Hangup::stops),
          d_filter(settings.filter),
          d_listener(listen_if_asked(settings.web)),
          d_radio(settings.radio, ""),
          d_printer(settings.style, [](std::string_view lines) { standard_output().write(lines); })
    {
        gr::top_block& graph = d_radio.flowgraph();
        for (const char* port : { "out", "activity" })
            d_tap->listen_to(graph, d_radio.receiver(), port);
        if (!settings.capture.path.empty()) {
            d_capture = pcap_sink::make(settings.capture.path, settings.capture.max_bytes);
            d_tap->send_to(graph, d_capture, "in");
        }
        if (d_listener)
            d_site.emplace(std::move(*d_listener),
                           web::make_link_view(graph, d_radio.receiver(), {},
                                               { settings.radio, true },
                                               [this] { return report(); }));
    }

    /// False if something that was heard could not be written.
    bool listen()
    {
        d_radio.start();
        d_started = Clock::now();
        log("monitor: listening");
        run();
        d_radio.stop();
        take_frames();
        d_printer.print_totals(d_filter.covered_s(elapsed_s()), d_failed, d_hidden);
        standard_output().drain();
        const uint64_t lost = lines_lost();
        if (lost > d_lost_told)
            tell_of_loss();
        return lost == 0 && (!d_capture || d_capture->error().empty());
    }

private:
    double elapsed_s() const { return to_seconds(Clock::now() - d_started); }

    /// None where the reader has merely seen enough, as in "monitor | head".
    uint64_t lines_lost() const
    {
        return standard_output().reader_left()
                   ? 0
                   : standard_output().dropped_lines() + d_tap->arrivals.dropped();
    }

    void tell_of_loss()
    {
        d_lost_told = lines_lost();
        log("monitor: {} lines dropped, as standard output is full or is not read", d_lost_told);
    }

    void tick() override
    {
        d_radio.check();
        take_frames();
        if (standard_output().reader_left() || d_filter.is_past(elapsed_s(), d_radio.symbol_rate()))
            finish();
        if (Clock::now() < d_next_news)
            return;
        d_next_news = Clock::now() + news_interval;
        for (const auto& phrase :
             d_news.update(io::parse_interference(d_radio.interference_json())))
            log("monitor: interference: {}", phrase);
        if (lines_lost() > 2 * d_lost_told)
            tell_of_loss();
    }

    uint64_t progress() override { return d_radio.progress(); }
    std::string status() override { return "listening"; }

    void take_frames()
    {
        for (const Tap::Arrival& arrival : d_tap->arrivals.take()) {
            if (const auto pdu = parse_pdu(arrival.message)) {
                if (print_if_wanted(d_reader.read(pdu->data, to_signal_report(pdu->meta))))
                    d_tap->send(arrival.message);
            } else if (const auto meta = Metadata::parse(arrival.message);
                       meta && meta->text("event") == "packet_lost") {
                print_if_wanted({ .signal = to_signal_report(*meta) });
            }
        }
    }

    bool print_if_wanted(const FrameReading& heard)
    {
        const bool wanted = d_filter.shows(heard);
        if (d_filter.covers(heard.signal.time_s)) {
            d_failed += heard.kind == FrameKind::failed ? 1 : 0;
            d_hidden += heard.kind != FrameKind::failed && !wanted ? 1 : 0;
        }
        if (wanted)
            d_printer.print(heard);
        return wanted;
    }

    /// On the page's thread.
    web::Json report() const
    {
        web::Json whole{ { "role", "monitor" } };
        d_radio.add_to_status(whole);
        return whole;
    }

    const FrameFilter d_filter;
    std::optional<Listener> d_listener;
    Radio d_radio;
    const std::shared_ptr<Tap> d_tap = Tap::make();
    pcap_sink::sptr d_capture;
    FrameReader d_reader;
    FramePrinter d_printer;
    InterferenceNews d_news;
    Time d_started;
    Time d_next_news = Clock::now() + news_interval;
    uint64_t d_failed = 0;
    uint64_t d_hidden = 0;
    uint64_t d_lost_told = 0;
    std::optional<web::Site> d_site; ///< last, as its thread uses the others
};

int run_monitor(Options& options)
{
    Settings settings;
    options.describe("Prints each frame that a radio hears, as decode does, until interrupted.\n"
                     "It names interference on standard error, and never transmits.\n\n"
                     "  hamnet70 monitor --radio hackrf --frequency 434.1M\n"
                     "  hamnet70 monitor --radio soapy:driver=rtlsdr --frequency 434.1M --json");
    settings.style.add_options(options);
    settings.capture.add_options(options);
    web::add_web_option(options, settings.web);
    add_radio_options(options, settings.radio, RadioUse::listen);
    settings.filter.add_options(options, "the start");
    options.parse();
    settings.filter.check();
    if (settings.capture.path == "-")
        throw UsageError(
            "--pcap needs a file or a FIFO; standard output carries the frames' lines");
    return Monitor(settings).listen() ? 0 : 1;
}

const CommandRegistration monitor({ "monitor", "Print the frames that a radio hears",
                                    run_monitor });

} // namespace
} // namespace gr::hamnet70::app::monitor_command
