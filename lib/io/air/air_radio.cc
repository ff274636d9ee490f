// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/air/air_radio.h"

#include "common/require.h"

#include <fmt/core.h>

namespace gr::hamnet70::io {

using Type = AirMessage::Type;

AirRadio::AirRadio(std::string socket, double sample_rate_hz, int position)
    : d_socket(std::move(socket)), d_sample_rate_hz(sample_rate_hz), d_position(position)
{
    require_range("sample_rate", sample_rate_hz, 1, 1e9);
    require_range("position", position, -1000, 1000);
    connect(); // so that a wrong socket is an error before the flowgraph starts
}

void AirRadio::start()
{
    const auto channel = connect();
    channel->send(Type::join, d_position);
    const std::lock_guard lock(d_mutex);
    d_connection = channel;
}

void AirRadio::stop() noexcept
{
    const std::lock_guard lock(d_mutex);
    if (const auto channel = std::exchange(d_connection, nullptr))
        channel->hang_up();
    d_on_air = false;
    d_changed.notify_all();
}

void AirRadio::transmit(phy::SampleView burst)
{
    std::unique_lock lock(d_mutex);
    const auto channel = d_connection;
    if (!channel)
        return;
    d_on_air = true;
    lock.unlock();
    channel->send(Type::burst_part, burst);
    channel->send(Type::burst_end);
    lock.lock();
    d_changed.wait(lock, [this] { return !d_on_air; });
}

RadioInput AirRadio::receive(Duration timeout)
{
    const auto channel = connection();
    auto message = channel ? channel->receive(timeout) : std::nullopt;
    if (!message)
        return {};
    if (message->type == Type::burst_done) {
        const std::lock_guard lock(d_mutex);
        d_on_air = false;
        d_changed.notify_all();
    }
    if (message->type == Type::gap)
        d_overflows++;
    return { .samples = std::move(message->samples), .after_break = message->type == Type::gap };
}

RadioCounters AirRadio::counters() const { return { { "overflows", d_overflows } }; }

std::shared_ptr<AirConnection> AirRadio::connect() const
{
    auto channel = std::make_shared<AirConnection>(d_socket);
    require(std::abs(channel->sample_rate_hz() / d_sample_rate_hz - 1) < 1e-9,
            fmt::format("sample_rate is {:.10g}, but the simulated channel at {} runs at {:.10g}: "
                        "give both the same symbol rate",
                        d_sample_rate_hz, d_socket, channel->sample_rate_hz()));
    return channel;
}

std::shared_ptr<AirConnection> AirRadio::connection()
{
    const std::lock_guard lock(d_mutex);
    return d_connection;
}

} // namespace gr::hamnet70::io
