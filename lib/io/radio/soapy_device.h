// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "io/radio/radio_device.h"

#include <memory>
#include <optional>

namespace SoapySDR {
class Device;
class Stream;
} // namespace SoapySDR

namespace gr::hamnet70::io {

struct SoapySettings {
    std::string args;
    bool receive_only = false;
    double oscillator_hz = 0;
    double width_hz = 0;       ///< around the oscillator, of the band that holds the channel
    double lowest_rate_hz = 0; ///< the modem's
    double rate_hz = 0;        ///< 0 chooses one
    std::optional<double> rx_gain_db;
    std::optional<double> tx_gain_db;
    std::string rx_antenna;
    std::string tx_antenna;
    bool antenna_power = false;
};

/// An open, tuned SoapySDR radio, with what we know of each driver's habits. Destroying it closes
/// the streams and releases the device, which is what powers a Pluto's or a Lime's transmitter
/// down. One thread may read while another writes.
class SoapyDevice
{
public:
    struct Tuning {
        double rate_hz = 0;
        double centre_hz = 0;
    };
    struct Received {
        size_t count = 0;
        bool after_break = false;
    };

    /// Throws std::invalid_argument for what the radio cannot do, and else std::runtime_error.
    explicit SoapyDevice(const SoapySettings& settings);
    ~SoapyDevice();

    /// Turns off a transmitter that a killed program has left on.
    static void turn_off(const std::string& args);

    Tuning rx_tuning() const { return d_rx; }
    Tuning tx_tuning() const { return d_tx; }
    RadioInfo info() const;

    /// Starts the streams, with the transmitter muted.
    void activate();

    /// No samples if there are none for a while, or if the driver fails.
    Received read(std::span<phy::Sample> out);

    /// Keeps the oscillator's leak down between bursts, where the driver allows.
    void mute(bool muted);
    /// The most samples that write() should be given.
    size_t write_size() const { return d_write_size; }
    /// Returns how many samples the driver took, which may be none.
    size_t write(phy::SampleView samples, bool ends_burst);

private:
    enum class Model { pluto, lime, other };

    explicit SoapyDevice(const std::string& args);
    void tune(int direction, const SoapySettings& settings);
    void set_gains(const SoapySettings& settings);
    void power_antenna();
    void silence_transmitter();
    std::shared_ptr<SoapySDR::Stream> open_stream(int direction);

    std::shared_ptr<SoapySDR::Device> d_device;
    Model d_model = Model::other;
    Tuning d_rx;
    Tuning d_tx;
    std::optional<double> d_tx_gain_db; ///< none if the radio only receives
    double d_unmuted_db = 0;            ///< of the gain stage that mutes
    bool d_powers_antenna = false;

    std::shared_ptr<SoapySDR::Stream> d_rx_stream;
    std::shared_ptr<SoapySDR::Stream> d_tx_stream;
    size_t d_read_size = 0;
    size_t d_write_size = 0;
    bool d_lost_samples = false;
    std::optional<long long> d_next_time_ns;
};

} // namespace gr::hamnet70::io
