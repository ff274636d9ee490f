// SPDX-License-Identifier: GPL-3.0-or-later
#include "common/require.h"
#include "common/text.h"
#include "io/config/mesh_config.h"
#include "mesh/mesh_console.h"
#include "mesh/mesh_options.h"
#include "mesh/security/address.h"
#include "mesh/wire/framing.h"
#include "radio/radio.h"
#include "web/mesh/mesh_view.h"
#include "web/site/site.h"
#include "web/web_option.h"

#include <deque>
#include <fmt/core.h>
#include <gnuradio/hamnet70/mesh_node.h>
#include <gnuradio/hamnet70/receiver.h>
#include <gnuradio/io_signature.h>
#include <gnuradio/top_block.h>
#include <mutex>
#include <poll.h>
#include <unistd.h>

namespace gr::hamnet70::app {
namespace {

/// Half of what the node's outbox holds. More lines wait in the pipe.
constexpr size_t max_pending_messages = 32;
constexpr Duration poll_interval = seconds(0.02);

/// Hands the node's output to the main thread, so that a slow terminal never holds up forwarding.
class Mailbox final : public gr::block
{
public:
    Mailbox() : gr::block("mailbox", io_signature::make(0, 0, 0), io_signature::make(0, 0, 0))
    {
        message_port_register_in(pmt::mp("in"));
        set_msg_handler(pmt::mp("in"), [this](const pmt::pmt_t& message) {
            const std::lock_guard lock(d_mutex);
            if (d_messages.size() < capacity)
                d_messages.push_back(message);
            else
                ++d_dropped;
        });
    }

    std::vector<pmt::pmt_t> take()
    {
        const std::lock_guard lock(d_mutex);
        return std::exchange(d_messages, {});
    }

    uint64_t dropped() const { return d_dropped; }

private:
    static constexpr size_t capacity = 10000;
    std::mutex d_mutex;
    std::vector<pmt::pmt_t> d_messages;
    std::atomic<uint64_t> d_dropped = 0;
};

/// Standard input, a line at a time, without ever waiting.
class InputLines
{
public:
    std::optional<std::string> next()
    {
        pollfd input{ .fd = STDIN_FILENO, .events = POLLIN };
        if (d_lines.empty() && d_open && ::poll(&input, 1, 0) > 0)
            read_some();
        if (d_lines.empty())
            return std::nullopt;
        std::string line = std::move(d_lines.front());
        d_lines.pop_front();
        return line;
    }

    bool ended() const { return !d_open && d_lines.empty(); }

private:
    /// A line that is cut to this length is still too long to be sent, and is reported so.
    static constexpr size_t max_line_size = 4096;

    void read_some()
    {
        std::array<char, 4096> buffer{};
        const ssize_t size = ::read(STDIN_FILENO, buffer.data(), buffer.size());
        d_open = size > 0 || (size < 0 && (errno == EINTR || errno == EAGAIN));
        for (const char c : std::string_view(buffer.data(), std::max<ssize_t>(size, 0))) {
            if (c == '\n')
                d_lines.push_back(std::exchange(d_partial, {}));
            else if (d_partial.size() < max_line_size)
                d_partial += c;
        }
        if (!d_open && !d_partial.empty())
            d_lines.push_back(std::exchange(d_partial, {}));
    }

    std::deque<std::string> d_lines;
    std::string d_partial;
    bool d_open = true;
};

struct Settings {
    MeshSettings mesh;
    MeshConsole::Settings console;
    RadioSettings radio;
    std::optional<web::ListenAddress> web;
    bool exit_when_sent = false;
};

Settings parse(Options& options)
{
    Settings settings;
    std::string to;
    bool no_repeat = false;
    bool no_beacon = false;
    bool no_extensions = false;
    options
        .describe(
            "Repeats other stations' packets, prints the messages for this node, and sends each\n"
            "line of standard input:\n\n" +
            std::string(MeshConsole::help) +
            "\n\n"
            "  hamnet70 mesh node --key-file node.key --call N0CALL --radio air:/tmp/air.sock")
        .text("to", "ADDRESS", to, "send lines to this node")
        .flag("blind", settings.console.blind,
              "send to nodes by blind unicast on the first channel")
        .flag("json", settings.console.json, "print JSON lines")
        .flag("exit-when-sent", settings.exit_when_sent,
              "end with standard input; status 1 if a line failed")
        .integer("hops", "N", settings.mesh.flood_hops, "repeaters that a flood of ours may cross")
        .flag("no-beacon", no_beacon, "do not announce this node on starting")
        .flag("no-extensions", no_extensions, "leave out what UMSH does not describe")
        .text("modcod", "NAME", settings.mesh.modcod,
              "how to send, as 'hamnet70 modcods' names it; the same on every node")
        .quantity("turnaround", "SECONDS", settings.mesh.turnaround_s,
                  "what two radios add to a packet's airtime; the same on every node");
    web::add_web_option(options, settings.web);
    add_mesh_options(options, settings.mesh);
    options
        .quantity("rssi-offset", "DB", settings.mesh.rssi_offset_db,
                  "turns dBFS into dBm, for RSSI thresholds")
        .integer("cache-size", "N", settings.mesh.cache_size, "entries in the duplicate cache")
        .flag("never-give-up", settings.mesh.never_give_up,
              "send every flood on, however many neighbours have done so")
        .quantity("contention", "N", settings.mesh.contention,
                  "the shortest contention window, in collision times; the same on every node")
        .flag("no-repeat", no_repeat, "forward nothing");
    add_radio_options(options, settings.radio, RadioUse::transmit);
    options.parse();

    if (!to.empty())
        settings.console.to = io::require_address("--to", to);
    require(!settings.mesh.key_file.empty(),
            "--key-file is needed; 'hamnet70 mesh keygen FILE' makes one");
    settings.mesh.repeat = !no_repeat;
    settings.mesh.announce = !no_beacon;
    settings.mesh.extensions = !no_extensions;
    for (const std::string& peer : settings.mesh.peers)
        settings.console.peers.push_back(io::require_address("--peer", peer));
    return settings;
}

void log_counters(std::map<std::string, uint64_t> counters, uint64_t unprinted)
{
    counters["not_printed"] = unprinted;
    std::string line;
    for (const auto& [name, count] : counters) {
        if (count > 0)
            line += fmt::format(" {}={}", name, count);
    }
    fmt::print(stderr, "counters:{}\n", line);
}

int run(Options& options)
{
    Settings settings = parse(options);
    auto listener = web::listen_if_asked(settings.web);
    Radio radio(settings.radio, settings.mesh.call);
    settings.mesh.symbol_rate_hz = radio.symbol_rate();
    settings.mesh.reply_delay_s = to_seconds(radio.reply_delay());
    if (!options.given("turnaround"))
        settings.mesh.turnaround_s +=
            to_seconds(radio.ptt_lead() + radio.ptt_tail()) +
            static_cast<double>(settings.radio.shape.idle) / radio.symbol_rate();
    const auto node = mesh_node::make(settings.mesh);
    const auto received = gnuradio::make_block_sptr<Mailbox>();
    const auto reports = gnuradio::make_block_sptr<Mailbox>();
    gr::top_block& flowgraph = radio.flowgraph();
    flowgraph.msg_connect(radio.receiver(), "out", node, "frame_in");
    flowgraph.msg_connect(radio.receiver(), "activity", node, "activity");
    flowgraph.msg_connect(node, "frame_out", radio.transmitter(), "in");
    flowgraph.msg_connect(node, "received", received, "in");
    flowgraph.msg_connect(node, "report", reports, "in");
    std::optional<web::Site> site;
    if (listener)
        site.emplace(std::move(*listener),
                     web::make_mesh_view(flowgraph, { { settings.radio, false },
                                                      to_upper(settings.mesh.call),
                                                      node,
                                                      radio.receiver(),
                                                      [&radio] { return radio.counters(); } }));

    MeshConsole console(settings.console, node);
    if (const std::string first = node->channels().front();
        settings.console.blind && (first == "public" || first == "emergency"))
        fmt::print(stderr,
                   "warning: UMSH allows no blind unicast on '{}', so --blind has no effect\n",
                   first);
    InputLines input;
    radio.start();
    fmt::print(stderr, "{} is on the mesh as {}\nUMSH's tools know it as {}{}\n",
               to_upper(settings.mesh.call), node->public_key(), mesh::node_scheme,
               node->address());

    const auto all_sent = [&] { return input.ended() && console.pending() == 0; };
    while (!radio.wait(poll_interval) && !(settings.exit_when_sent && all_sent())) {
        for (const pmt::pmt_t& pdu : received->take())
            console.print_received(pdu);
        for (const pmt::pmt_t& report : reports->take())
            console.print_report(report);
        for (size_t room = max_pending_messages - console.pending(); room > 0; --room) {
            const auto line = input.next();
            if (const auto pdu = line ? console.compose(*line) : std::nullopt)
                node->_post(pmt::mp("send"), *pdu);
            else if (!line)
                break;
        }
    }
    // A packet counts as sent while it is still on its way to the antenna.
    radio.wait(mesh::timing_for(radio.symbol_rate(), settings.mesh.turnaround_s,
                                io::mesh_modcod(settings.mesh))
                   .frames(2));
    radio.stop();
    for (const pmt::pmt_t& pdu : received->take())
        console.print_received(pdu);
    log_counters(node->counters(), received->dropped());
    return settings.exit_when_sent && (console.any_failed() || !all_sent()) ? 1 : 0;
}

const CommandRegistration
    registration({ "mesh node", "Run a mesh repeater that also sends and prints messages", run });

} // namespace
} // namespace gr::hamnet70::app
