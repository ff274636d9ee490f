// SPDX-License-Identifier: GPL-3.0-or-later
#include "sim/link/link_network.h"

#include <algorithm>
#include <cmath>

namespace gr::hamnet70::sim {
namespace {

/// Below this the receiver finds no preambles.
double detection_esn0_db(phy::Modcod modcod) { return phy::is_ladder(modcod) ? -4 : 0; }

/// A station that is weaker than this disturbs nothing.
constexpr double harmless_esn0_db = -5;
/// Of the symbol rate. Further off, the receiver finds nothing.
constexpr double receiver_range = 0.2;
/// After a stall, timers run at once, but the receiver first has samples to work through.
constexpr Duration catching_up = seconds(0.002);

} // namespace

LinkNetwork::LinkNetwork(std::vector<Station> stations, const Channel& channel)
    : d_channel(channel), d_random(channel.seed), d_nodes(stations.size())
{
    for (size_t i = 0; i < size(); i++) {
        d_by_call[stations[i].config.call] = i;
        d_nodes[i].station = std::move(stations[i]);
        d_nodes[i].stalls = HostStalls(static_cast<uint32_t>(channel.seed * 1000 + i + 1));
        switch_on(i);
    }
}

void LinkNetwork::after(Duration delay, std::function<void()> action)
{
    d_agenda.push({ d_now + delay, d_actions++, std::move(action) });
}

void LinkNetwork::run_for(Duration duration)
{
    run_until([] { return false; }, duration);
}

bool LinkNetwork::run_until(const std::function<bool()>& condition, Duration limit)
{
    const Time end = d_now + limit;
    while (!condition()) {
        if (d_agenda.empty() || d_agenda.top().time > end) {
            d_now = end;
            return false;
        }
        const Action action = d_agenda.top();
        d_agenda.pop();
        d_now = action.time;
        action.run();
    }
    return true;
}

void LinkNetwork::act(size_t station, const std::function<void(link::Mac&)>& action)
{
    if (d_nodes[station].mac) {
        action(*d_nodes[station].mac);
        settle(station);
    }
}

void LinkNetwork::send(size_t station, Bytes packet)
{
    act(station, [&](link::Mac& mac) { mac.send_packet(std::move(packet), d_now); });
}

void LinkNetwork::switch_off(size_t station)
{
    Node& node = d_nodes[station];
    if (!node.mac)
        return;
    node.past_counters = counters(station);
    node.past_counters["dropped_switched_off"] += node.mac->queued_packets();
    node.mac.reset();
    node.life++;
    node.wake_at = never;
}

void LinkNetwork::switch_on(size_t station)
{
    switch_off(station);
    Node& node = d_nodes[station];
    node.station.config.seed = d_random();
    if (is_digipeater(station))
        node.mac = std::make_unique<link::Digipeater>(node.station.config, node.leases);
    else
        node.mac = std::make_unique<link::Client>(node.station.config);
    after({}, [this, station] { act(station, [](link::Mac&) {}); });
}

bool LinkNetwork::connected(size_t client) const
{
    const auto* state = dynamic_cast<const link::Client*>(mac(client));
    return state != nullptr && state->connected();
}

std::map<std::string, uint64_t> LinkNetwork::counters(size_t station) const
{
    auto totals = d_nodes[station].past_counters;
    if (mac(station) != nullptr)
        for (const auto& [name, value] : mac(station)->counters().by_name())
            totals[name] += value;
    return totals;
}

void LinkNetwork::settle(size_t station)
{
    Node& node = d_nodes[station];
    const Time deadline = std::max(node.mac->advance(d_now), d_now);
    if (deadline < node.wake_at) {
        node.wake_at = deadline;
        after(deadline - d_now, [this, station] {
            if (d_nodes[station].wake_at != d_now)
                return;
            d_nodes[station].wake_at = never;
            if (const Time resumes = resumes_at(station); resumes > d_now)
                after(resumes - d_now, [this, station] { act(station, [](link::Mac&) {}); });
            else
                settle(station);
        });
    }
    link::Output output = node.mac->take_output();
    if (output.leases_changed)
        node.leases = dynamic_cast<link::Digipeater&>(*node.mac).leases();
    for (link::Burst& burst : output.bursts)
        launch(station, std::move(burst));
    const auto show = [station](const auto& observer, const auto& items) {
        for (const auto& item : items)
            if (observer)
                observer(station, item);
    };
    show(on_packet, output.packets);
    show(on_datagram, output.datagrams);
    show(on_event, output.events);
    show(on_warning, output.warnings);
}

Time LinkNetwork::resumes_at(size_t station)
{
    return d_nodes[station].stalls.resumes_at(d_nodes[station].station.stalls, d_now);
}

void LinkNetwork::tell(size_t station, Duration lag, std::function<void(link::Mac&)> input)
{
    Node& node = d_nodes[station];
    const Time resumes = resumes_at(station);
    const Time time = std::max(d_now + lag, resumes > d_now ? resumes + catching_up : d_now);
    if (time == d_now && node.last_input < d_now)
        return act(station, input);
    node.last_input = std::max(node.last_input, time);
    after(node.last_input - d_now, [this, station, life = node.life, input = std::move(input)] {
        if (d_nodes[station].life == life)
            act(station, input);
    });
}

void LinkNetwork::launch(size_t from, link::Burst burst)
{
    if (on_burst)
        on_burst(from, burst);
    Node& node = d_nodes[from];
    const link::Config& config = node.station.config;
    const Time start = std::max(resumes_at(from) + node.station.turnaround + config.ptt_lead,
                                node.transmitter_free_at);
    Time end = start + config.symbol_time(config.shape.ramp_up + config.shape.idle);
    for (phy::Packet& packet : burst) {
        link::Frame frame = link::parse_link_frame(packet.frame).value();
        d_address_book.resolve(frame);
        const Duration airtime = config.airtime(packet.frame.size(), packet.modcod);
        const auto addressee = d_by_call.find(frame.dst);
        d_nodes[is_digipeater(from) && addressee != d_by_call.end() ? addressee->second : from]
            .airtime += airtime;

        const auto flight = std::make_shared<Flight>(Flight{ { from, end, end + airtime },
                                                             node.life,
                                                             std::move(packet),
                                                             filter && filter(from, frame),
                                                             node.mac->radio_orders() });
        after(end + config.symbol_time(phy::preamble_symbols + phy::header_symbols) - d_now,
              [this, flight] { begin_frame(*flight); });
        end += airtime;
        after(end - d_now, [this, flight] { end_frame(*flight); });
    }
    end += config.symbol_time(config.shape.ramp_down);
    node.keyed_time += config.ptt_lead + (end - start) + config.ptt_tail;
    node.transmitter_free_at = end;
    std::erase_if(d_on_air, [&](const Transmission& past) {
        return past.end + d_nodes[past.from].station.deaf + config.longest_frame(true) < d_now;
    });
    d_on_air.push_back({ from, start, end });
    after(end - d_now, [this, from, life = node.life] {
        if (d_nodes[from].life != life)
            return;
        tell(from, {}, [this, from](link::Mac& mac) {
            const link::Config& told = mac.config();
            mac.burst_left(d_now);
            mac.radio_reported({ told.deaf_time, told.assumed_deaf_time, told.radio_latency,
                                 told.ptt_lead, told.ptt_tail, d_nodes[from].station.max_backoff_db,
                                 0 });
        });
    });
}

void LinkNetwork::begin_frame(Flight& flight)
{
    const size_t from = flight.span.from;
    if (d_nodes[from].life != flight.life)
        return;
    for (size_t to = 0; to < size(); to++) {
        if (!hears(to, from) || transmits(to, { from, flight.span.start, d_now }) ||
            esn0_db(to, from) - flight.orders.backoff_db <
                detection_esn0_db(flight.packet.modcod) ||
            !is_in_tune(to, flight) || !chance(d_channel.carrier_sense))
            continue;
        flight.noticed_by.push_back(to);
        tell(to, d_nodes[to].station.lag, [this, left = flight.span.end - d_now](link::Mac& mac) {
            mac.packet_started(left, d_now);
        });
    }
}

void LinkNetwork::end_frame(const Flight& flight)
{
    const size_t from = flight.span.from;
    const phy::Packet& packet = flight.packet;
    const bool intact = !flight.filtered && d_nodes[from].life == flight.life;
    // The estimate's spread falls with the number of symbols that it rests on.
    const auto symbols =
        static_cast<double>(phy::packet_symbols(packet.frame.size(), packet.modcod));
    std::normal_distribution estimate_error_db(0.0, 5 / std::sqrt(symbols));
    for (size_t to = 0; to < size(); to++) {
        if (!hears(to, from))
            continue;
        const double above_noise_db =
            faded_db(esn0_db(to, from) - flight.orders.backoff_db, flight);
        const double level_db = std::min(above_noise_db, d_nodes[from].station.distortion_db);
        const Duration lag = d_nodes[to].station.lag;
        if (intact && is_in_tune(to, flight) && !collides(to, flight.span) &&
            !chance(d_channel.extra_loss) &&
            !chance(phy::frame_loss(packet.modcod, packet.frame.size(),
                                    level_db - d_channel.hidden_distortion_db))) {
            const link::Signal signal{ packet.modcod, level_db + estimate_error_db(d_random),
                                       offset_hz(to, flight), above_noise_db };
            tell(to, lag, [this, frame = packet.frame, signal](link::Mac& mac) {
                mac.frame_received(frame, signal, d_now);
            });
        } else if (std::binary_search(flight.noticed_by.begin(), flight.noticed_by.end(), to)) {
            tell(to, lag, [this](link::Mac& mac) { mac.packet_lost(d_now); });
        }
    }
}

bool LinkNetwork::is_digipeater(size_t station) const
{
    return d_nodes[station].station.config.role == link::Role::digipeater;
}

bool LinkNetwork::hears(size_t receiver, size_t sender) const
{
    if (is_digipeater(receiver) || is_digipeater(sender))
        return receiver != sender;
    return receiver != sender && !d_nodes[receiver].station.hidden &&
           !d_nodes[sender].station.hidden;
}

bool LinkNetwork::transmits(size_t station, const Transmission& during) const
{
    const Duration deaf = d_nodes[station].station.deaf;
    return std::any_of(d_on_air.begin(), d_on_air.end(), [&](const Transmission& other) {
        return other.from == station && other.start < during.end && during.start < other.end + deaf;
    });
}

bool LinkNetwork::collides(size_t receiver, const Transmission& frame) const
{
    return transmits(receiver, frame) ||
           std::any_of(d_on_air.begin(), d_on_air.end(), [&](const Transmission& other) {
               return other.start < frame.end && frame.start < other.end &&
                      other.from != frame.from && hears(receiver, other.from) &&
                      esn0_db(receiver, other.from) > harmless_esn0_db;
           });
}

double LinkNetwork::esn0_db(size_t receiver, size_t sender) const
{
    if (const auto set = esn0_db_from_to.find({ sender, receiver }); set != esn0_db_from_to.end())
        return set->second;
    const double up = d_nodes[sender].station.uplink_esn0_db;
    const double down = d_nodes[receiver].station.downlink_esn0_db;
    if (is_digipeater(receiver))
        return up;
    return is_digipeater(sender) ? down : std::min(up, down);
}

/// For the ladder, which interleaves, the steady level that would carry as much. A standard frame
/// is only as good as its worst part.
double LinkNetwork::faded_db(double mean_db, const Flight& flight) const
{
    const Transmission& frame = flight.span;
    if (d_channel.fading.doppler_hz == 0)
        return mean_db;
    constexpr double ticks_per_s = 1e5;
    constexpr int probes = 16;
    const Fader fader(ticks_per_s, static_cast<uint32_t>(1000 * d_channel.seed + frame.from));
    double nats = 0;
    double worst = HUGE_VAL;
    for (int probe = 0; probe < probes; probe++) {
        const Time time = frame.start + (frame.end - frame.start) * probe / probes;
        const auto tick = static_cast<uint64_t>(ticks_per_s * to_seconds(time - Time()));
        const double level =
            std::pow(10, mean_db / 10) * std::norm(fader.gain_at(d_channel.fading, tick));
        nats += std::log1p(level);
        worst = std::min(worst, level);
    }
    return 10 *
           std::log10(phy::is_ladder(flight.packet.modcod) ? std::expm1(nats / probes) : worst);
}

double LinkNetwork::offset_hz(size_t receiver, const Flight& flight) const
{
    const Node& node = d_nodes[receiver];
    return d_nodes[flight.span.from].station.crystal_offset_hz + flight.orders.shift_hz -
           node.station.crystal_offset_hz - (node.mac ? node.mac->radio_orders().shift_hz : 0);
}

bool LinkNetwork::is_in_tune(size_t receiver, const Flight& flight) const
{
    return std::abs(offset_hz(receiver, flight)) <=
           receiver_range * d_nodes[receiver].station.config.symbol_rate_hz;
}

bool LinkNetwork::chance(double probability)
{
    return std::uniform_real_distribution<double>()(d_random) < probability;
}

} // namespace gr::hamnet70::sim
