// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/air/air_radio.h"

#include "common/require.h"

#include <fmt/core.h>

namespace gr::hamnet70::io {

using Type = AirMessage::Type;

AirRadio::AirRadio(air_config config) : d_config(std::move(config))
{
    require_range("sample_rate", d_config.sample_rate, 1, 1e9);
    require_range("position", d_config.position, -1000, 1000);
    require_range("loss", d_config.loss, 0, 300);
    require_range("crystal_error", d_config.crystal_error, -200, 200);
    if (d_config.bits != 0)
        require_range("bits", d_config.bits, 4, 16);
    connect(); // so that a wrong socket is an error before the flowgraph starts
}

RadioTraits AirRadio::traits() const
{
    // The band ends where a signal's edge would fold over.
    const double reach_hz = 0.35 * d_config.sample_rate;
    const bool has_converter = d_config.bits != 0;
    const double steps_db = 20 * std::log10(2.0) * (has_converter ? d_config.bits : 32);
    return { .kind = RadioTraits::Kind::simulated,
             .rx_rate_hz = d_config.sample_rate,
             .tx_rate_hz = d_config.sample_rate,
             .lowest_frequency_hz = air_frequency_hz - reach_hz,
             .highest_frequency_hz = air_frequency_hz + reach_hz,
             .rx_gain = has_converter ? GainRange{ -40, 100 } : GainRange(),
             .tx_gain = { -80, 0 },
             // 12 dB above what its steps add.
             .noise_aim_dbfs = 10 * std::log10(100e3 / d_config.sample_rate) - steps_db + 10.2 };
}

StreamCentres AirRadio::set(const Frontend& frontend)
{
    d_rx_gain = static_cast<float>(std::pow(10, frontend.rx_gain_db / 20));
    d_tx_gain = static_cast<float>(std::pow(10, frontend.tx_gain_db / 20));
    const double centre_hz = air_frequency_hz / (1 + d_config.crystal_error * 1e-6);
    // The channel's offset raises both directions, where crystals would raise one and lower the
    // other. A station that follows it in receiving must not double it in sending.
    return { centre_hz, centre_hz + (frontend.shift_hz != 0 ? 2 * d_channel_cfo_hz : 0) };
}

void AirRadio::start()
{
    const auto channel = connect();
    const phy::Sample loss(static_cast<float>(d_config.loss));
    channel->send(Type::join, d_config.position, { &loss, d_config.loss > 0 ? 1U : 0U });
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

void AirRadio::transmit(DeviceBurst& burst)
{
    phy::Samples samples(burst.size());
    burst.read(samples);
    for (phy::Sample& sample : samples)
        sample *= d_tx_gain;

    std::unique_lock lock(d_mutex);
    const auto channel = d_connection;
    if (!channel)
        return;
    d_on_air = true;
    lock.unlock();
    channel->send(Type::burst_part, samples);
    channel->send(Type::burst_end);
    lock.lock();
    bool aborted = false;
    while (!d_changed.wait_for(lock, seconds(0.02), [this] { return !d_on_air; }))
        if (burst.cut_short() && !std::exchange(aborted, true))
            channel->send(Type::burst_abort);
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
    if (message->type == Type::set_cfo)
        d_channel_cfo_hz = message->value;
    if (d_config.bits != 0)
        digitise(message->samples);
    return { .samples = std::move(message->samples), .after_break = message->type == Type::gap };
}

void AirRadio::digitise(phy::Samples& samples) const
{
    const auto steps = static_cast<float>(1 << (d_config.bits - 1));
    const float gain = d_rx_gain;
    for (float& value : std::span(phy::floats_of(samples.data()), 2 * samples.size()))
        value = std::clamp(std::rint(value * gain * steps), -steps, steps - 1) / steps;
}

RadioCounters AirRadio::counters() const { return { { "overflows", d_overflows } }; }

std::shared_ptr<AirConnection> AirRadio::connect() const
{
    auto channel = std::make_shared<AirConnection>(d_config.socket);
    require(std::abs(channel->sample_rate_hz() / d_config.sample_rate - 1) < 1e-9,
            fmt::format("sample_rate is {:.10g}, but the simulated channel at {} runs at {:.10g}: "
                        "give both the same symbol rate",
                        d_config.sample_rate, d_config.socket, channel->sample_rate_hz()));
    return channel;
}

std::shared_ptr<AirConnection> AirRadio::connection()
{
    const std::lock_guard lock(d_mutex);
    return d_connection;
}

} // namespace gr::hamnet70::io
