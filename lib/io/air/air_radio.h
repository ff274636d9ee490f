// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "io/air/air_socket.h"
#include "io/radio/radio_device.h"

#include <atomic>
#include <condition_variable>
#include <memory>
#include <mutex>

namespace gr::hamnet70::io {

/// A radio on the simulated channel. It hands each burst over whole before that airs, so a
/// loaded machine delays bursts but never tears them.
class AirRadio : public RadioDevice
{
public:
    /// Throws unless a channel runs on the socket, at this sample rate.
    AirRadio(std::string socket, double sample_rate_hz, int position);

    void start() override;
    void stop() noexcept override;
    void transmit(phy::SampleView burst) override;
    RadioInput receive(Duration timeout) override;
    RadioCounters counters() const override;

private:
    std::shared_ptr<AirConnection> connect() const;
    std::shared_ptr<AirConnection> connection();

    const std::string d_socket;
    const double d_sample_rate_hz;
    const int d_position;
    std::atomic<uint64_t> d_overflows = 0;

    std::mutex d_mutex;
    std::condition_variable d_changed;
    std::shared_ptr<AirConnection> d_connection; ///< none while stopped
    bool d_on_air = false;
};

} // namespace gr::hamnet70::io
