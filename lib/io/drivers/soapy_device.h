// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "io/radio/stream_driver.h"

#include <mutex>

namespace SoapySDR {
class Device;
class Stream;
} // namespace SoapySDR

namespace gr::hamnet70::io {

/// An open SoapySDR radio, with what we know of each driver's habits. Destroying it closes the
/// streams and releases the device, which is what powers a Pluto's or a Lime's transmitter down.
class SoapyDevice final : public StreamDriver
{
public:
    SoapyDevice(const driver_config& config, const RadioPlan& plan);
    ~SoapyDevice() override;

    /// Turns off a transmitter that a killed program has left on.
    static void turn_off(const std::string& args);

    RadioTraits traits() const override;
    RadioInfo info() const override;
    StreamCentres tune(const ChannelTuning& rx_tuning, const ChannelTuning& tx_tuning) override;
    void set_rx_gain(double gain_db) override;
    Blocks activate(double tx_gain_db) override;
    Received read(std::span<phy::Sample> out) override;
    void unmute(double tx_gain_db) override;
    void mute() override;
    size_t write(phy::SampleView samples, const Write& how) override;
    int64_t clock_ns() override;
    std::optional<Faults> take_faults() override;

private:
    enum class Model { pluto, lime, bladerf, other };

    explicit SoapyDevice(const std::string& args);
    void set_up(int direction, const driver_config& config, const RadioPlan& plan);
    void power_antenna();
    void silence_transmitter();
    std::shared_ptr<SoapySDR::Stream> open_stream(int direction);
    std::unique_lock<std::mutex> wait_for_turn();

    std::shared_ptr<SoapySDR::Device> d_device;
    Model d_model = Model::other;
    bool d_transmits = false;
    double d_rx_rate_hz = 0;
    bool d_powers_antenna = false;
    std::optional<double> d_tx_gain_db; ///< of the last burst
    double d_unmuted_db = 0;            ///< of a Lime's attenuator for that gain
    uint64_t d_write_underflows = 0;

    std::shared_ptr<SoapySDR::Stream> d_rx_stream;
    std::shared_ptr<SoapySDR::Stream> d_tx_stream;
    size_t d_read_size = 0;
    bool d_lost_samples = false;
    std::optional<long long> d_next_time_ns;
    std::mutex d_queue_mutex;
    std::mutex d_turn_mutex;
};

} // namespace gr::hamnet70::io
