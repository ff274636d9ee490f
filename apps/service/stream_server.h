// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "service/service.h"

#include <atomic>
#include <functional>
#include <map>
#include <optional>

namespace gr::hamnet70::app {

/// Serves the programs that connect to a Unix or TCP socket. None can hold up the service or
/// another: one that does not read, or whose frame never ends, is dropped.
class StreamServer
{
public:
    using ClientId = uint64_t;

    static constexpr size_t max_clients = 32;

    struct Protocol {
        std::string name;      ///< for the log
        char delimiter = '\n'; ///< ends each frame
        size_t max_frame_bytes = 4096;
        size_t max_unread_bytes = 1 << 20;
        std::function<void(ClientId)> on_connect = [](ClientId) {};
        /// Without the delimiter. Throws std::invalid_argument to have the client dropped.
        std::function<void(ClientId, std::string_view)> on_frame = [](ClientId, std::string_view) {
        };
        /// While this says no, frames wait in their sockets. Call resume() when it may have
        /// changed.
        std::function<bool()> has_room = [] { return true; };
        std::function<void(ClientId)> on_gone = [](ClientId) {};
    };

    /// The socket listens already, and must outlive this.
    StreamServer(Service& service, int socket, Protocol protocol);
    StreamServer(const StreamServer&) = delete;
    ~StreamServer();

    /// Does nothing if the client has gone.
    void send(ClientId client, std::string_view bytes);
    void send_to_all(std::string_view bytes);
    /// Once it has taken what was sent.
    void hang_up(ClientId client);
    void resume();

    /// Any thread may ask.
    uint64_t clients_dropped() const { return d_dropped; }

private:
    struct Client;
    struct Arrivals;

    void accept();
    void admit(int socket);
    void take_input(ClientId id);
    bool take_frame(ClientId id);
    void write(ClientId id);
    void drop(ClientId id, std::string_view reason);
    void remove(ClientId id);
    Client* find(ClientId id);

    boost::asio::io_context& d_loop;
    const Protocol d_protocol;
    std::unique_ptr<Arrivals> d_arrivals;
    std::map<ClientId, std::unique_ptr<Client>> d_clients;
    ClientId d_last_id = 0;
    ClientId d_last_served = 0;
    std::atomic<uint64_t> d_dropped = 0;
};

} // namespace gr::hamnet70::app
