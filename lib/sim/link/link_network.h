// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/client.h"
#include "link/digipeater.h"
#include "link/wire/address_book.h"
#include "sim/channel/fader.h"
#include "sim/channel/host_stalls.h"

#include <functional>
#include <queue>
#include <random>

namespace gr::hamnet70::sim {

/// Digipeaters and their clients, the real classes, on a half-duplex channel in virtual time.
///
/// Frames are lost by the receiver's loss curves, and wherever two transmissions overlap.
class LinkNetwork
{
public:
    static constexpr size_t digipeater = 0;

    struct Station {
        link::Config config;
        Duration turnaround = seconds(0.002); ///< from deciding on a burst to its start on the air
        // For clients, to and from any digipeater:
        double downlink_esn0_db = 25;
        double uplink_esn0_db = 25;
        bool hidden = false; ///< from the other clients

        Duration deaf{}; ///< after each of its bursts, whatever its config says
        Duration lag{};  ///< by which it hears everything late
        StallConfig stalls;
        double crystal_offset_hz = 0;
        double max_backoff_db = 0; ///< of its radio, which obeys only if the config says so
        double distortion_db = 99; ///< the Es/N0 beyond which its transmitter is no cleaner
    };

    struct Channel {
        uint64_t seed = 1;
        double extra_loss = 0;           ///< the share of all frames that vanishes besides
        double carrier_sense = 0.9;      ///< the share of lost frames that a receiver notices
        double hidden_distortion_db = 0; ///< by which frames fare worse than their Es/N0 reads
        FadingConfig fading;             ///< of each sender on its own
    };

    /// A digipeater comes first. All are switched on together.
    LinkNetwork(std::vector<Station> stations, const Channel& channel);

    // Observers, all optional.
    std::function<void(size_t station, const Bytes& packet)> on_packet;
    std::function<void(size_t station, const link::Datagram& datagram)> on_datagram;
    std::function<void(size_t station, const link::Event& event)> on_event;
    std::function<void(size_t station, const std::string& warning)> on_warning;
    std::function<void(size_t station, const link::Burst& burst)> on_burst;
    /// The Es/N0 at a receiver, where it is not the stations' own setting.
    std::map<std::pair<size_t, size_t>, double> esn0_db_from_to;
    /// Returns true to lose the frame.
    std::function<bool(size_t from, const link::Frame& frame)> filter;

    Time now() const { return d_now; }
    void after(Duration delay, std::function<void()> action);
    void run_for(Duration duration);
    /// Whether the condition came true within the limit.
    bool run_until(const std::function<bool()>& condition, Duration limit);

    /// Does something to a station's MAC, if it is switched on, and carries out what follows.
    void act(size_t station, const std::function<void(link::Mac&)>& action);
    void send(size_t station, Bytes packet);
    /// Like a power cut. Only a digipeater's leases survive.
    void switch_off(size_t station);
    void switch_on(size_t station);

    size_t size() const { return d_nodes.size(); }
    /// Null while the station is off.
    const link::Mac* mac(size_t station) const { return d_nodes[station].mac.get(); }
    bool connected(size_t client) const;
    Station& station(size_t index) { return d_nodes[index].station; }
    Channel& channel() { return d_channel; }

    /// Over all of a station's lives. "dropped_switched_off" counts what it held when they ended.
    std::map<std::string, uint64_t> counters(size_t station) const;
    /// For how long a station's transmitter has been on.
    Duration keyed_time(size_t station) const { return d_nodes[station].keyed_time; }
    /// Of the frames from and to a client. For the digipeater, of those to nobody in particular.
    Duration airtime(size_t station) const { return d_nodes[station].airtime; }

private:
    struct Node {
        Station station;
        std::unique_ptr<link::Mac> mac;
        uint64_t life = 0;
        Time wake_at = never;
        Time transmitter_free_at;
        Duration airtime{};
        Duration keyed_time{};
        std::map<std::string, uint64_t> past_counters;
        std::vector<link::Lease> leases;
        HostStalls stalls{ 0 };
        Time last_input;
    };

    struct Transmission {
        size_t from = 0;
        Time start;
        Time end;
    };

    /// One frame of a transmission.
    struct Flight {
        Transmission span;
        uint64_t life = 0;
        phy::Packet packet;
        bool filtered = false;
        link::RadioOrders orders;
        std::vector<size_t> noticed_by;
    };

    struct Action {
        Time time;
        uint64_t order = 0;
        std::function<void()> run;

        bool operator<(const Action& other) const
        {
            return std::tie(time, order) > std::tie(other.time, other.order);
        }
    };

    void settle(size_t station);
    void tell(size_t station, Duration lag, std::function<void(link::Mac&)> input);
    Time resumes_at(size_t station);
    void launch(size_t from, link::Burst burst);
    void begin_frame(Flight& flight);
    void end_frame(const Flight& flight);
    bool is_digipeater(size_t station) const;
    bool hears(size_t receiver, size_t sender) const;
    bool transmits(size_t station, const Transmission& during) const;
    bool collides(size_t receiver, const Transmission& frame) const;
    double esn0_db(size_t receiver, size_t sender) const;
    double faded_db(double mean_db, const Flight& flight) const;
    double offset_hz(size_t receiver, const Flight& flight) const;
    bool is_in_tune(size_t receiver, const Flight& flight) const;
    bool chance(double probability);

    Channel d_channel;
    std::mt19937_64 d_random;
    Time d_now = Time() + std::chrono::hours(1);
    std::vector<Node> d_nodes;
    std::unordered_map<link::Address, size_t, link::AddressHash> d_by_call;
    link::AddressBook d_address_book;
    std::vector<Transmission> d_on_air; ///< with those that ended lately
    std::priority_queue<Action> d_agenda;
    uint64_t d_actions = 0;
};

} // namespace gr::hamnet70::sim
