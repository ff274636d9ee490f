// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "cli/options.h"
#include "common/bytes.h"
#include "service/listener.h"
#include "service/stream_server.h"

#include <set>

namespace gr::hamnet70::app {

void add_kiss_option(Options& options, std::optional<ListenAddress>& address);

/// KISS over TCP, for several programs at once.
class KissPort
{
public:
    /// What fits a frame in 16-QAM, with the longest callsign.
    static constexpr size_t max_data_bytes = 1500;

    struct Radio {
        std::function<bool()> has_room;
        std::function<void(ByteView)> transmit;
    };

    /// Throws std::runtime_error if it cannot listen.
    KissPort(Service& service, const ListenAddress& address, Radio radio);

    /// To every program.
    void heard(ByteView data);
    /// Takes the frames that have waited for room.
    void resume() { d_server.resume(); }

    /// As "kiss.NAME". Any thread may call it.
    std::map<std::string, uint64_t> counters() const;

private:
    void take(StreamServer::ClientId client, std::string_view escaped);
    void refuse(std::string_view what);

    const Radio d_radio;
    const Listener d_listener;
    std::set<StreamServer::ClientId> d_framing; ///< those that have sent a frame end
    std::atomic<uint64_t> d_from_programs = 0;
    std::atomic<uint64_t> d_to_programs = 0;
    std::atomic<uint64_t> d_refused = 0;
    StreamServer d_server;
};

} // namespace gr::hamnet70::app
