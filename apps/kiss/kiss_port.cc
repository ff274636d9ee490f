// SPDX-License-Identifier: GPL-3.0-or-later
#include "kiss/kiss_port.h"

#include "common/require.h"
#include "io/net/kiss.h"
#include "service/output.h"

namespace gr::hamnet70::app {

void add_kiss_option(Options& options, std::optional<ListenAddress>& address)
{
    options.custom(
        "kiss", "[ADDRESS:]PORT",
        "serve KISS over TCP to packet radio programs; the address defaults to 127.0.0.1",
        [&address](const std::string& word) { address = ListenAddress::parse(word); });
}

KissPort::KissPort(Service& service, const ListenAddress& address, Radio radio)
    : d_radio(std::move(radio)),
      d_listener(address, "KISS"),
      d_server(service,
               d_listener.descriptor(),
               { .name = "KISS",
                 .delimiter = io::kiss_frame_end,
                 .max_unread_bytes = 256 << 10,
                 .on_frame = std::bind_front(&KissPort::take, this),
                 .has_room = d_radio.has_room,
                 .on_gone = [this](StreamServer::ClientId client) { d_framing.erase(client); } })
{
    log("KISS is served on {}", d_listener.address());
}

void KissPort::take(StreamServer::ClientId client, std::string_view escaped)
{
    // Programs begin with a few words that switch a hardware TNC to KISS. More is another protocol,
    // such as a web page's request, which must not reach the air.
    constexpr size_t max_greeting_bytes = 100;
    if (d_framing.insert(client).second)
        return require(escaped.size() <= max_greeting_bytes &&
                           escaped.find("HTTP/") == escaped.npos,
                       "it does not speak KISS");

    using Kind = io::KissFrame::Kind;
    const io::KissFrame frame = io::parse_kiss(escaped);
    if (frame.kind == Kind::setting || frame.data.empty())
        return;
    if (frame.kind == Kind::acknowledged_data)
        return refuse("a frame in ACKMODE; set the program to plain KISS");
    if (frame.port != 0)
        return refuse("a frame for another port than the first; set the program to KISS port 0");
    if (frame.data.size() > max_data_bytes)
        return refuse(fmt::format("a frame of over {} bytes", max_data_bytes));
    d_from_programs++;
    d_radio.transmit(frame.data);
}

void KissPort::refuse(std::string_view what)
{
    d_refused++;
    log("KISS: dropped {}", what);
}

void KissPort::heard(ByteView data)
{
    d_to_programs++;
    d_server.send_to_all(io::to_kiss(data));
}

std::map<std::string, uint64_t> KissPort::counters() const
{
    return { { "kiss.frames_from_programs", d_from_programs },
             { "kiss.frames_heard", d_to_programs },
             { "kiss.dropped_frames", d_refused },
             { "kiss.dropped_programs", d_server.clients_dropped() } };
}

} // namespace gr::hamnet70::app
