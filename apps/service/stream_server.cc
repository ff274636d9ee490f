// SPDX-License-Identifier: GPL-3.0-or-later
#include "service/stream_server.h"

#include "service/output.h"

#include <boost/asio/io_context.hpp>
#include <boost/asio/posix/stream_descriptor.hpp>
#include <boost/asio/post.hpp>
#include <boost/asio/steady_timer.hpp>
#include <netinet/tcp.h>
#include <poll.h>
#include <sys/socket.h>
#include <utility>

namespace gr::hamnet70::app {
namespace {

using Descriptor = boost::asio::posix::stream_descriptor;
using WaitError = boost::system::error_code;

bool has_hung_up(int socket)
{
    pollfd entry{ socket, 0, 0 };
    return ::poll(&entry, 1, 0) > 0;
}

} // namespace

struct StreamServer::Client {
    Descriptor socket;
    std::string input;
    std::string output;
    bool awaits_input = false;
    bool awaits_room = false;
    bool input_ended = false;   ///< it may still be listening
    bool output_failed = false; ///< what it sent before it left still counts
    bool hanging_up = false;
};

struct StreamServer::Arrivals {
    Descriptor socket;
    boost::asio::steady_timer pause;
};

StreamServer::StreamServer(Service& service, int socket, Protocol protocol)
    : d_loop(service.loop()),
      d_protocol(std::move(protocol)),
      d_arrivals(new Arrivals{ Descriptor(d_loop, socket), boost::asio::steady_timer(d_loop) })
{
    d_arrivals->socket.non_blocking(true);
    boost::asio::post(d_loop, [this] { accept(); });
}

StreamServer::~StreamServer() { d_arrivals->socket.release(); }

/// Asio's own accept would let the programs that we start inherit the socket.
void StreamServer::accept()
{
    const auto again = [this](WaitError error) {
        if (!error)
            accept();
    };
    const int socket = ::accept4(d_arrivals->socket.native_handle(), nullptr, nullptr,
                                 SOCK_CLOEXEC | SOCK_NONBLOCK);
    if (socket < 0 && errno == EAGAIN)
        return d_arrivals->socket.async_wait(Descriptor::wait_read, again);
    // Without a descriptor to spare, trying again at once would spin.
    d_arrivals->pause.expires_after(socket < 0 ? seconds(0.5) : Duration());
    d_arrivals->pause.async_wait(again);
    if (socket >= 0)
        admit(socket);
}

void StreamServer::admit(int socket)
{
    const int on = 1;
    ::setsockopt(socket, IPPROTO_TCP, TCP_NODELAY, &on, sizeof(on));
    ::setsockopt(socket, SOL_SOCKET, SO_KEEPALIVE, &on, sizeof(on));
    const ClientId id = ++d_last_id;
    d_clients[id] = std::make_unique<Client>(Client{ Descriptor(d_loop, socket) });
    if (d_clients.size() > max_clients) {
        // One that is on its way out gives way, so that such clients cannot lock others out.
        const auto leaving = std::ranges::find_if(d_clients, [](const auto& entry) {
            return entry.second->hanging_up ||
                   (entry.second->input_ended && entry.second->input.empty());
        });
        if (leaving == d_clients.end())
            return drop(id,
                        fmt::format("{} others are connected, which is the limit", max_clients));
        remove(leaving->first);
    }
    d_protocol.on_connect(id);
    take_input(id);
}

/// Reads only when no whole frame is left, so that a client which sends too fast is held back.
void StreamServer::take_input(ClientId id)
{
    Client* client = find(id);
    if (client == nullptr || client->awaits_input ||
        client->input.find(d_protocol.delimiter) != std::string::npos)
        return;
    if (client->input.size() > d_protocol.max_frame_bytes)
        return drop(id,
                    fmt::format("it sent over {} bytes in one piece", d_protocol.max_frame_bytes));
    if (client->input_ended)
        return client->output_failed || has_hung_up(client->socket.native_handle()) ? remove(id)
                                                                                    : void();

    std::array<char, 4096> piece{};
    const ssize_t size = ::recv(client->socket.native_handle(), piece.data(), piece.size(), 0);
    if (size < 0 && errno == EAGAIN) {
        client->awaits_input = true;
        return client->socket.async_wait(Descriptor::wait_read, [this, id](WaitError error) {
            if (Client* ready = error ? nullptr : find(id)) {
                ready->awaits_input = false;
                resume();
            }
        });
    }
    client->input.append(piece.data(), std::max<ssize_t>(size, 0));
    client->input_ended = size <= 0;
    // A last line counts without its end.
    if (client->input_ended && !client->input.empty() && d_protocol.delimiter == '\n')
        client->input += '\n';
}

bool StreamServer::take_frame(ClientId id)
{
    take_input(id);
    Client* client = find(id);
    const size_t end =
        client != nullptr ? client->input.find(d_protocol.delimiter) : std::string::npos;
    if (end == std::string::npos || !d_protocol.has_room())
        return false;
    const std::string frame = client->input.substr(0, end);
    client->input.erase(0, end + 1);
    d_last_served = id;
    try {
        d_protocol.on_frame(id, frame);
    } catch (const std::invalid_argument& error) {
        drop(id, error.what());
    }
    return true;
}

/// A frame from each client in turn, and only so many that a flood leaves time for other work.
void StreamServer::resume()
{
    constexpr int most_rounds = 256;
    std::vector<ClientId> turns;
    for (const auto& entry : d_clients)
        turns.push_back(entry.first);
    std::rotate(turns.begin(), std::ranges::upper_bound(turns, d_last_served), turns.end());
    for (int round = 0; round < most_rounds && !turns.empty(); round++)
        std::erase_if(turns, [this](ClientId id) { return !take_frame(id); });
}

void StreamServer::send(ClientId client, std::string_view bytes)
{
    Client* found = find(client);
    if (found == nullptr || found->output_failed)
        return;
    if (found->output.size() > d_protocol.max_unread_bytes)
        return drop(client, "it does not read what it is sent");
    found->output += bytes;
    write(client);
}

void StreamServer::send_to_all(std::string_view bytes)
{
    for (auto next = d_clients.begin(); next != d_clients.end();)
        send((next++)->first, bytes);
}

void StreamServer::hang_up(ClientId client)
{
    if (Client* found = find(client)) {
        found->hanging_up = true;
        write(client);
    }
}

void StreamServer::write(ClientId id)
{
    Client& client = *d_clients.at(id);
    while (!client.output.empty() && !client.awaits_room) {
        const ssize_t sent = ::send(client.socket.native_handle(), client.output.data(),
                                    client.output.size(), MSG_NOSIGNAL);
        client.awaits_room = sent < 0 && errno == EAGAIN;
        client.output_failed = sent < 0 && !client.awaits_room;
        client.output.erase(0,
                            client.output_failed ? std::string::npos : std::max<ssize_t>(sent, 0));
        if (client.awaits_room)
            client.socket.async_wait(Descriptor::wait_write, [this, id](WaitError error) {
                if (Client* ready = error ? nullptr : find(id)) {
                    ready->awaits_room = false;
                    write(id);
                }
            });
    }
    if (client.output.empty() && client.hanging_up)
        remove(id);
}

void StreamServer::drop(ClientId id, std::string_view reason)
{
    d_dropped++;
    log("{}: a program was dropped, as {}", d_protocol.name, reason);
    remove(id);
}

void StreamServer::remove(ClientId id)
{
    if (d_clients.erase(id) > 0)
        d_protocol.on_gone(id);
}

StreamServer::Client* StreamServer::find(ClientId id)
{
    const auto found = d_clients.find(id);
    return found == d_clients.end() ? nullptr : found->second.get();
}

} // namespace gr::hamnet70::app
