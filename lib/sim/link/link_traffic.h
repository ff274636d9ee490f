// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "sim/link/link_network.h"

namespace gr::hamnet70::sim {

/// What one client and the digipeater's host send each other. Any of these may be combined.
struct TrafficPattern {
    bool download = false; ///< as much as the link takes
    bool upload = false;
    bool ping = false;  ///< 84 bytes from the client about once a second, and back
    bool voice = false; ///< 80 bytes of RTP marked EF every 20 ms, both ways

    /// "idle", or the names above joined by '+'.
    static std::optional<TrafficPattern> parse(std::string_view text);
    std::string to_string() const;
};

/// Makes the traffic of a network and measures what arrives.
class LinkTraffic
{
public:
    struct Measurement {
        uint64_t download_bytes = 0;
        uint64_t upload_bytes = 0;
        std::vector<double> bulk_delays_s;
        std::vector<double> ping_times_s;
        std::vector<double> voice_delays_s;
    };

    /// One pattern for each client. Takes over the network's on_packet and on_burst.
    LinkTraffic(LinkNetwork& network,
                const std::vector<TrafficPattern>& patterns,
                size_t packet_bytes);

    /// Starts the measurements afresh.
    void reset();
    const Measurement& measurement(size_t client) const { return d_clients[client].measured; }

private:
    enum class Kind : uint8_t { bulk, ping, pong, voice };

    /// Keeps a little more waiting than a turn takes, so that no burst is short and CoDel is
    /// content.
    struct Bulk {
        size_t wanted_bytes = 0;
        size_t bytes_after_top_up = 0;
    };

    struct ClientTraffic {
        TrafficPattern pattern;
        Bulk download;
        Bulk upload;
        std::array<uint32_t, 2> voice_packets{}; ///< down and up
        Measurement measured;
    };

    void every(Duration interval, Duration first, const std::function<void()>& action);
    void start(size_t client);
    void on_burst(size_t station, const link::Burst& burst);
    void top_up(size_t client, bool upward);
    void send(size_t client, bool upward, Kind kind, Time stamp);
    void receive(size_t station, const Bytes& packet);

    LinkNetwork& d_network;
    size_t d_packet_bytes;
    std::vector<ClientTraffic> d_clients; ///< by station number
    std::map<link::Address, size_t> d_by_call;
};

} // namespace gr::hamnet70::sim
