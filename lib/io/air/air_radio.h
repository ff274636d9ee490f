// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "io/air/air_socket.h"
#include "io/radio/radio_device.h"

#include <condition_variable>
#include <gnuradio/hamnet70/air_config.h>
#include <memory>
#include <mutex>

namespace gr::hamnet70::io {

/// The frequency that the simulated channel stands for.
inline constexpr double air_frequency_hz = 435e6;

/// A radio on the simulated channel. It hands each burst over whole before that airs, so a
/// loaded machine delays bursts but never tears them.
class AirRadio final : public RadioDevice
{
public:
    /// Throws unless a channel runs on the socket, at this sample rate.
    explicit AirRadio(air_config config);

    RadioTraits traits() const override;
    RadioTiming timing() const override { return {}; }
    StreamCentres set(const Frontend& frontend) override;
    void start() override;
    void stop() noexcept override;
    void transmit(DeviceBurst& burst) override;
    RadioInput receive(Duration timeout) override;
    RadioCounters counters() const override;

private:
    std::shared_ptr<AirConnection> connect() const;
    std::shared_ptr<AirConnection> connection();
    void digitise(phy::Samples& samples) const;

    const air_config d_config;
    std::atomic<uint64_t> d_overflows = 0;
    std::atomic<double> d_channel_cfo_hz = 0;
    std::atomic<float> d_rx_gain = 1;
    float d_tx_gain = 1;

    std::mutex d_mutex;
    std::condition_variable d_changed;
    std::shared_ptr<AirConnection> d_connection; ///< none while stopped
    bool d_on_air = false;
};

} // namespace gr::hamnet70::io
