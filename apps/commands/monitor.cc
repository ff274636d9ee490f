// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/common/pdu.h"
#include "blocks/common/streams.h"
#include "cli/options.h"
#include "frames/frame_printer.h"
#include "frames/interference_text.h"
#include "io/report/interference_json.h"
#include "radio/radio.h"
#include "web/radio/link_view.h"
#include "web/site/site.h"
#include "web/web_option.h"

#include <fmt/core.h>
#include <gnuradio/block.h>
#include <gnuradio/hamnet70/pcap_sink.h>
#include <gnuradio/top_block.h>
#include <nlohmann/json.hpp>

namespace gr::hamnet70::app {
namespace {

constexpr Duration print_interval = seconds(0.05);
constexpr Duration news_interval = seconds(1);

/// Holds frames for the main thread, so that a slow terminal or pipe never stalls the flowgraph.
class FrameInbox : public gr::block
{
public:
    FrameInbox() : gr::block("frame_inbox", no_streams(), no_streams())
    {
        message_port_register_in(pmt::mp("in"));
        set_msg_handler(pmt::mp("in"), [this](const pmt::pmt_t& frame) {
            const std::lock_guard lock(d_mutex);
            if (d_frames.size() < max_frames)
                d_frames.push_back(frame);
            else
                d_dropped++;
        });
    }

    void print_to(FramePrinter& printer)
    {
        std::unique_lock lock(d_mutex);
        const std::vector<pmt::pmt_t> frames = std::exchange(d_frames, {});
        const uint64_t dropped = std::exchange(d_dropped, 0);
        lock.unlock();
        for (const pmt::pmt_t& frame : frames)
            if (const auto pdu = parse_pdu(frame))
                printer.print(pdu->data, to_signal_report(pdu->meta));
        printer.flush();
        if (dropped > 0)
            fmt::print(stderr, "monitor: {} frames dropped, as the output was not read\n", dropped);
    }

private:
    static constexpr size_t max_frames = 10'000;

    std::mutex d_mutex;
    std::vector<pmt::pmt_t> d_frames;
    uint64_t d_dropped = 0;
};

void listen(Radio& radio, FramePrinter& printer, const pcap_sink::sptr& capture)
{
    const auto inbox = gnuradio::make_block_sptr<FrameInbox>();
    radio.flowgraph().msg_connect(radio.receiver(), "out", inbox, "in");
    if (capture)
        radio.flowgraph().msg_connect(radio.receiver(), "out", capture, "in");
    radio.start();
    const Time started = Clock::now();
    fmt::print(stderr, "monitor: listening\n");

    InterferenceNews news;
    Time next_news = started + news_interval;
    while (!radio.wait(print_interval)) {
        inbox->print_to(printer);
        if (Clock::now() >= next_news) {
            next_news = Clock::now() + news_interval;
            for (const auto& phrase :
                 news.update(io::parse_interference(radio.interference_json())))
                fmt::print(stderr, "monitor: interference: {}\n", phrase);
        }
        if (capture && !capture->error().empty())
            throw std::runtime_error(capture->error());
    }
    radio.stop();
    inbox->print_to(printer);
    printer.print_totals(to_seconds(Clock::now() - started),
                         radio.counters()["receiver.crc_failures"]);
}

std::shared_ptr<web::View> make_view(const Radio& radio, const RadioSettings& settings)
{
    const auto status = [&radio] {
        return web::Json{
            { "role", "monitor" },
            { "interference", web::Json::parse(radio.interference_json()) },
            { "counters", radio.counters() }
        }.dump();
    };
    return web::make_link_view(
        radio.flowgraph(),
        { .facts = { settings, true }, .receiver = radio.receiver(), .status_json = status });
}

int run_monitor(Options& options)
{
    bool json = false;
    std::string pcap_path;
    RadioSettings settings;
    std::optional<web::ListenAddress> web_address;
    options
        .describe("Prints each frame that a radio hears, as decode does, until interrupted.\n"
                  "It names interference on standard error, and never transmits.\n\n"
                  "  hamnet70 monitor --radio hackrf --frequency 434.1M\n"
                  "  hamnet70 monitor --radio soapy:driver=rtlsdr --frequency 434.1M --json")
        .flag("json", json, "one JSON object for each frame")
        .text("pcap", "FILE", pcap_path, "also write the frames as pcapng, to a file or a FIFO");
    web::add_web_option(options, web_address);
    add_radio_options(options, settings, RadioUse::listen);
    options.parse();
    if (pcap_path == "-")
        throw UsageError(
            "--pcap needs a file or a FIFO; standard output carries the frames' lines");

    auto listener = web::listen_if_asked(web_address);
    Radio radio(settings, "");
    std::optional<web::Site> site;
    if (listener)
        site.emplace(std::move(*listener), make_view(radio, settings));
    FramePrinter printer(json ? FrameStyle::json : FrameStyle::readable);
    try {
        listen(radio, printer, pcap_path.empty() ? nullptr : pcap_sink::make(pcap_path));
    } catch (const io::PipeClosed&) {
        // As in "monitor | head": the reader has seen enough.
    }
    return 0;
}

const CommandRegistration monitor({ "monitor", "Print the frames that a radio hears",
                                    run_monitor });

} // namespace
} // namespace gr::hamnet70::app
