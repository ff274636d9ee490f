// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "io/air/air_socket.h"
#include "io/net/unix_socket.h"
#include "sim/channel/air_mixer.h"

#include <deque>

namespace gr::hamnet70::io {

struct AirServerCounters {
    uint64_t bursts = 0;
    uint64_t samples_unread = 0;   ///< dropped because a station read too slowly
    uint64_t stations_refused = 0; ///< for breaking the protocol
};

/// Runs a mixer in real time for the stations on a Unix socket. No station can hold it up for
/// long: one that reads too slowly loses samples, and is told so.
class AirServer
{
public:
    using Recorder = std::function<void(phy::SampleView)>;

    static constexpr double max_drop_samples = 1e9;

    AirServer(const std::string& path, sim::AirMixer mixer);

    /// Serves until `stop_fd` turns readable. The recorder, if any, hears every station.
    void run(int stop_fd, const Recorder& recorder);

    /// Not while run() is under way.
    sim::AirMixer& mixer() { return d_mixer; }

    const AirServerCounters& counters() const { return d_counters; }

private:
    struct Client {
        FileDescriptor socket;
        bool joined = false;
        bool lost_samples = false;
        bool gone = false;
        sim::HostStalls stalls{ 0 };
        bool stalled = false; ///< nothing passes in either direction meanwhile
        double told_cfo_hz = 0;
        std::deque<Bytes> backlog;
        size_t backlog_bytes = 0;
    };

    Time time_of(uint64_t sample) const;
    void catch_up(Time now, const Recorder& recorder);
    void deliver(Client& client, const sim::AirDelivery& delivery, size_t dropped);
    bool wait_and_serve(int stop_fd, const Recorder& recorder);
    void accept_clients();
    void read_from(Client& client);
    bool join(Client& client, const AirMessage& message);
    bool obey(Client& client, const AirMessage& message);
    bool adjust(const AirMessage& message);
    static void post(Client& client, Bytes datagram);
    static void send_backlog(Client& client);

    UnixListener d_listener;
    bool d_accepts = true; ///< not in the round after descriptors have run out, or it would spin
    sim::AirMixer d_mixer;
    std::map<int, Client> d_clients; ///< by descriptor, which is also the mixer's station id
    Time d_epoch;
    uint64_t d_mixed = 0;
    Time d_last_busy;
    size_t d_to_drop = 0;
    std::mt19937 d_stall_seeds;
    Bytes d_buffer = Bytes(AirMessage::max_bytes + 1);
    AirServerCounters d_counters;
};

} // namespace gr::hamnet70::io
