// SPDX-License-Identifier: GPL-3.0-or-later
#include "mesh/mesh_service.h"

#include "common/text.h"
#include "io/config/mesh_config.h"
#include "mesh/mesh_printer.h"
#include "mesh/security/address.h"
#include "mesh/wire/framing.h"
#include "service/output.h"
#include "web/mesh/mesh_view.h"

#include <gnuradio/hamnet70/receiver.h>
#include <nlohmann/json.hpp>
#include <sys/socket.h>

namespace gr::hamnet70::app {

// A node that serves programs must outlast the terminal that it was started from.
MeshService::MeshService(const MeshNodeSettings& settings)
    : Service(settings.socket.empty() ? Hangup::stops : Hangup::reloads),
      d_settings(settings),
      d_listener(listen_if_asked(settings.web)),
      d_radio(settings.radio, settings.mesh.call),
      d_node(mesh_node::make(fitted_to_radio())),
      d_console(settings.console, d_node, outlets())
{
    gr::top_block& graph = d_radio.flowgraph();
    graph.msg_connect(d_radio.receiver(), "out", d_node, "frame_in");
    graph.msg_connect(d_radio.receiver(), "activity", d_node, "activity");
    graph.msg_connect(d_node, "frame_out", d_radio.transmitter(), "in");
    for (const char* port : { "received", "report" })
        d_tap->listen_to(graph, d_node, port);
    d_tap->send_to(graph, d_node, "send");
    if (!settings.socket.empty())
        open_socket();
    if (!d_listener)
        return;
    d_page_tap = Tap::make();
    d_page_tap->listen_to(graph, d_radio.receiver(), "out", web::MeshSources::frame);
    d_page_tap->listen_to(graph, d_node, "received", web::MeshSources::delivery);
    const auto look = [this] {
        web::MeshSnapshot now{ d_node->stations(), d_node->routes(), d_node->counters(),
                               d_node->problems() };
        now.counters.merge(d_radio.counters());
        now.counters["output.dropped_lines"] = lines_dropped();
        const auto radio = d_radio.status();
        now.problems.insert(now.problems.end(), radio.at("problems").begin(),
                            radio.at("problems").end());
        return now;
    };
    d_site.emplace(std::move(*d_listener), web::make_mesh_view({ { settings.radio, false },
                                                                 to_upper(settings.mesh.call),
                                                                 d_node->public_key(),
                                                                 d_node->address(),
                                                                 d_node->channels(),
                                                                 d_page_tap,
                                                                 look }));
}

MeshSettings MeshService::fitted_to_radio() const
{
    MeshSettings mesh = d_settings.mesh;
    mesh.symbol_rate_hz = d_radio.symbol_rate();
    mesh.reply_delay_s = to_seconds(d_radio.reply_delay());
    if (!d_settings.turnaround_is_given)
        mesh.turnaround_s +=
            to_seconds(d_radio.ptt_lead() + d_radio.ptt_tail()) +
            static_cast<double>(d_settings.radio.shape.idle) / d_radio.symbol_rate();
    return mesh;
}

MeshConsole::Outlets MeshService::outlets()
{
    return {
        .to_node = [this](const pmt::pmt_t& pdu) { d_tap->send(pdu); },
        .to_all = [this](const MeshEvent& event) { tell_all(event); },
        .to_one = [this](uint64_t client,
                         const MeshEvent& event) { d_programs->send(client, event.dump() + '\n'); },
        .said =
            [this](size_t channel, const std::string& text) {
                if (d_page_tap)
                    d_page_tap->arrivals.post(
                        { web::MeshSources::own_text,
                          make_pdu(Metadata().set_integer("channel", static_cast<int64_t>(channel)),
                                   mesh::crypto::bytes_of(text)),
                          Clock::now() });
            }
    };
}

void MeshService::open_socket()
{
    d_socket.emplace(d_settings.socket, SOCK_STREAM, io::UnixListener::Access::owner_only);
    d_programs.emplace(*this, d_socket->descriptor(),
                       StreamServer::Protocol{
                           .name = "The mesh's socket",
                           .max_frame_bytes = 16 * max_request_bytes,
                           .on_frame =
                               [this](uint64_t client, std::string_view line) {
                                   d_console.take_line(line, { client, ++d_lines_taken[client] });
                               },
                           .has_room = [this] { return d_console.has_room(); },
                           .on_gone = [this](uint64_t client) { d_lines_taken.erase(client); } });
}

void MeshService::tell_all(const MeshEvent& event)
{
    const std::string line = event.dump() + '\n';
    if (d_programs)
        d_programs->send_to_all(line);
    if (d_settings.console.json)
        standard_output().write(line);
    else if (!event.contains("client"))
        standard_output().write(readable_mesh_event(event, d_node->channels().size() > 1));
}

int MeshService::serve()
{
    if (const std::string first = d_node->channels().front();
        d_settings.console.blind && (first == "public" || first == "emergency"))
        log("warning: UMSH allows no blind unicast on '{}', so --blind has no effect", first);
    d_radio.start();
    log("{} is on the mesh as {}\nUMSH's tools know it as {}{}", to_upper(d_settings.mesh.call),
        d_node->public_key(), mesh::node_scheme, d_node->address());
    run();
    d_radio.stop();
    take_from_node();
    standard_output().drain();

    auto counters = d_node->counters();
    counters["not_printed"] = d_tap->arrivals.dropped() + standard_output().dropped_lines();
    std::string line;
    for (const auto& [name, count] : counters)
        if (count > 0)
            line += fmt::format(" {}={}", name, count);
    log("counters:{}", line);
    return d_settings.exit_when_sent && (d_console.any_failed() || !all_sent()) ? 1 : 0;
}

void MeshService::take_from_node()
{
    for (const Tap::Arrival& arrival : d_tap->arrivals.take()) {
        if (const auto pdu = parse_pdu(arrival.message))
            tell_all(received_event(*pdu));
        else
            d_console.take_report(arrival.message);
    }
}

void MeshService::tick()
{
    d_radio.check();
    take_from_node();
    if (d_last_burst_left != never)
        return;
    if (d_programs)
        d_programs->resume();
    // Lines that send nothing take no room, and an endless pipe of them must not keep us here.
    constexpr int most_lines = 64;
    std::optional<std::string> line;
    for (int taken = 0; taken < most_lines && d_console.has_room() && (line = d_input.next());
         taken++)
        d_console.take_line(*line, { 0, ++d_lines_taken[0] });
    if (d_settings.exit_when_sent && all_sent())
        finish();
}

std::string MeshService::status()
{
    return fmt::format("{} has heard {} stations", to_upper(d_settings.mesh.call),
                       d_node->stations().size());
}

/// A packet counts as sent while it is still on its way to the antenna.
void MeshService::stop()
{
    const MeshSettings mesh = fitted_to_radio();
    d_last_burst_left =
        Clock::now() +
        mesh::timing_for(mesh.symbol_rate_hz, mesh.turnaround_s, io::mesh_modcod(mesh)).frames(2);
}

} // namespace gr::hamnet70::app
