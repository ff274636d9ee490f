// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/air/air_server.h"

#include "io/air/air_settings.h"

#include <algorithm>
#include <poll.h>
#include <sys/socket.h>

namespace gr::hamnet70::io {
namespace {

using Type = AirMessage::Type;

// A station hears a burst's end one tick late. Noise alone is not urgent and goes in longer
// blocks, but only once a radio stand-in has had the time to fill its last USB transfer.
constexpr Duration busy_tick = seconds(0.001);
constexpr Duration idle_tick = seconds(0.010);
constexpr Duration busy_hangover = seconds(0.020);

// Channel time may fall this far behind, when the machine is loaded or a live burst is late.
constexpr Duration max_lag = seconds(1);

constexpr size_t max_backlog_bytes = size_t{ 8 } << 20; // 2.6 s at the default rate
constexpr size_t max_clients = 900;                     // within the usual 1024 descriptors
constexpr int max_reads_in_a_row = 64;
constexpr double max_position = 1e6;

bool would_block() { return errno == EAGAIN || errno == EINTR; }

} // namespace

AirServer::AirServer(const std::string& path, sim::AirMixer mixer)
    : d_listener(path, SOCK_SEQPACKET), d_mixer(std::move(mixer))
{
}

void AirServer::run(int stop_fd, const Recorder& recorder)
{
    d_epoch = Clock::now();
    d_mixed = 0;
    while (wait_and_serve(stop_fd, recorder)) {
        std::erase_if(d_clients, [this](const auto& entry) {
            if (entry.second.gone)
                d_mixer.leave(entry.first);
            return entry.second.gone;
        });
    }
}

Time AirServer::time_of(uint64_t sample) const
{
    return d_epoch + seconds(static_cast<double>(sample) / d_mixer.sample_rate_hz());
}

bool AirServer::wait_and_serve(int stop_fd, const Recorder& recorder)
{
    std::vector<pollfd> watched{ { stop_fd, POLLIN },
                                 { std::exchange(d_accepts, true) ? d_listener.descriptor() : -1,
                                   POLLIN } };
    const Time now = Clock::now();
    bool idle = !d_mixer.busy() && now > d_last_busy + busy_hangover;
    for (auto& [fd, client] : d_clients) {
        client.stalled =
            client.joined && client.stalls.resumes_at(d_mixer.conditions().stalls, now) > now;
        idle = idle && !client.stalled;
        if (!client.stalled)
            watched.push_back(
                { fd, static_cast<short>(POLLIN | (client.backlog.empty() ? 0 : POLLOUT)) });
    }
    const timespec tick{ .tv_nsec = static_cast<long>(
                             std::chrono::nanoseconds(idle ? idle_tick : busy_tick).count()) };
    if (::ppoll(watched.data(), watched.size(), &tick, nullptr) < 0 && errno != EINTR)
        throw_errno("cannot wait for the stations");

    // Mix first, so that a burst which arrives now does not air in the past.
    catch_up(Clock::now(), recorder);
    if (watched[1].revents != 0)
        accept_clients();
    for (const pollfd& entry : std::span(watched).subspan(2)) {
        Client& client = d_clients.at(entry.fd);
        if ((entry.revents & POLLOUT) != 0)
            send_backlog(client);
        if ((entry.revents & ~POLLOUT) != 0)
            read_from(client);
    }
    return watched[0].revents == 0;
}

void AirServer::catch_up(Time now, const Recorder& recorder)
{
    const Duration lag = now - time_of(d_mixed);
    if (lag < busy_tick / 2)
        return;
    if (lag > max_lag) {
        d_epoch += lag - busy_tick;
        d_mixer.stop_waiting();
    }
    auto due = static_cast<size_t>(to_seconds(now - time_of(d_mixed)) * d_mixer.sample_rate_hz());
    while (const size_t count = d_mixer.mixable(std::min(due, AirMessage::max_samples))) {
        if (d_mixer.busy())
            d_last_busy = now;
        const size_t dropped = std::min(d_to_drop, count);
        d_mixer.mix(count, [&](int fd, const sim::AirDelivery& delivery) {
            deliver(d_clients.at(fd), delivery, dropped);
        });
        if (recorder)
            recorder(d_mixer.overheard());
        d_to_drop -= dropped;
        d_mixed += count;
        due -= count;
    }
}

void AirServer::deliver(Client& client, const sim::AirDelivery& delivery, size_t dropped)
{
    const double cfo_hz = d_mixer.conditions().cfo_hz;
    if (std::exchange(client.told_cfo_hz, cfo_hz) != cfo_hz)
        post(client, serialise_air_message(Type::set_cfo, cfo_hz));
    if (client.backlog_bytes > max_backlog_bytes) {
        client.lost_samples = true;
        d_counters.samples_unread += delivery.heard.size();
    } else {
        if (std::exchange(client.lost_samples, false))
            post(client, serialise_air_message(Type::gap));
        post(client, serialise_air_message(Type::heard, static_cast<double>(delivery.aired),
                                           delivery.heard.subspan(dropped)));
    }
    if (delivery.burst_ended) {
        d_counters.bursts++;
        post(client, serialise_air_message(Type::burst_done));
    }
}

void AirServer::accept_clients()
{
    while (FileDescriptor socket{
        ::accept4(d_listener.descriptor(), nullptr, nullptr, SOCK_NONBLOCK | SOCK_CLOEXEC) }) {
        if (d_clients.size() >= max_clients)
            continue;
        Client& client = d_clients[socket.get()];
        client.socket = std::move(socket);
        post(client, serialise_air_message(Type::welcome, d_mixer.sample_rate_hz()));
    }
    d_accepts = would_block();
}

void AirServer::read_from(Client& client)
{
    for (int reads = 0; reads < max_reads_in_a_row && !client.gone; reads++) {
        const ssize_t size = ::recv(client.socket.get(), d_buffer.data(), d_buffer.size(), 0);
        if (size <= 0) {
            client.gone = size == 0 || !would_block();
            return;
        }
        const auto message = parse_air_message(ByteView(d_buffer).first(static_cast<size_t>(size)));
        if (!message || !obey(client, *message)) {
            d_counters.stations_refused++;
            client.gone = true;
        }
    }
}

bool AirServer::join(Client& client, const AirMessage& message)
{
    const double loss_db = message.samples.empty() ? 0 : message.samples.front().real();
    const bool sound = std::abs(message.value) <= max_position && loss_db >= 0;
    if (std::exchange(client.joined, true) || !sound)
        return false;
    client.stalls = sim::HostStalls(d_stall_seeds());
    d_mixer.join(client.socket.get(), { .position = static_cast<int>(message.value),
                                        .hears_itself = message.type == Type::join_leaky,
                                        .loss_db = loss_db });
    return true;
}

bool AirServer::obey(Client& client, const AirMessage& message)
{
    const int id = client.socket.get();
    switch (message.type) {
    case Type::join:
    case Type::join_leaky:
        return join(client, message);
    case Type::burst_live:
        if (client.joined)
            d_mixer.key_up(id);
        [[fallthrough]];
    case Type::burst_part:
        return client.joined && d_mixer.append(id, message.samples);
    case Type::burst_end:
        if (client.joined)
            d_mixer.finish(id);
        return client.joined;
    case Type::burst_abort:
        if (client.joined)
            d_mixer.cancel(id);
        return client.joined;
    default:
        if (!adjust(message))
            return false;
        // The echo tells the sender that the change is in force.
        post(client, serialise_air_message(message.type, message.value));
        return true;
    }
}

bool AirServer::adjust(const AirMessage& message)
{
    sim::AirConditions conditions = d_mixer.conditions();
    if (message.type == Type::drop && message.value >= 0 && message.value <= max_drop_samples)
        d_to_drop = static_cast<size_t>(message.value);
    else if (!unpack_air_setting(message, conditions))
        return false;
    try {
        d_mixer.set_conditions(conditions);
        return true;
    } catch (const std::invalid_argument&) {
        return false;
    }
}

void AirServer::post(Client& client, Bytes datagram)
{
    client.backlog_bytes += datagram.size();
    client.backlog.push_back(std::move(datagram));
    if (client.backlog.size() == 1 && !client.stalled)
        send_backlog(client);
    // Only a client that keeps asking and never reads gets this far.
    if (client.backlog_bytes > 2 * max_backlog_bytes)
        client.gone = true;
}

void AirServer::send_backlog(Client& client)
{
    while (!client.backlog.empty()) {
        const Bytes& datagram = client.backlog.front();
        if (::send(client.socket.get(), datagram.data(), datagram.size(), MSG_NOSIGNAL) < 0) {
            client.gone = client.gone || !would_block();
            return;
        }
        client.backlog_bytes -= datagram.size();
        client.backlog.pop_front();
    }
}

} // namespace gr::hamnet70::io
