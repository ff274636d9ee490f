// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "io/radio/stream_driver.h"

struct iio_buffer;
struct iio_channel;
struct iio_context;
struct iio_device;

namespace gr::hamnet70::io {

/// An open ADALM-Pluto, driven through libiio. Its transmit gain is 89 dB less its attenuation,
/// which is how SoapySDR counts too.
class PlutoDevice final : public StreamDriver
{
public:
    /// The configuration's `args` are libiio's URI; empty takes the one Pluto on USB.
    PlutoDevice(const driver_config& config, const RadioPlan& plan);
    ~PlutoDevice() override;

    /// Turns off a transmitter that a killed program has left on.
    static void turn_off(const std::string& uri) { const PlutoDevice silences(uri); }

    RadioTraits traits() const override;
    RadioInfo info() const override;
    StreamCentres tune(const ChannelTuning& rx_tuning, const ChannelTuning& tx_tuning) override;
    void set_rx_gain(double gain_db) override;
    Blocks activate(double tx_gain_db) override;
    Received read(std::span<phy::Sample> out) override;
    void unmute(double tx_gain_db) override;
    void mute() override;
    size_t write(phy::SampleView samples, const Write& how) override;

private:
    /// What one direction consists of.
    struct Path {
        iio_channel* port = nullptr;
        iio_channel* oscillator = nullptr;
        iio_device* stream = nullptr;
        std::shared_ptr<iio_buffer> buffer;
    };

    /// Leaves the transmitter off.
    explicit PlutoDevice(const std::string& uri);
    Path find_path(bool transmits) const;
    void silence_transmitter();
    void set_rate(const RadioPlan& plan);
    static void open_stream(Path& path, size_t samples);
    bool has_lost_samples();

    std::shared_ptr<iio_context> d_context;
    Path d_rx;
    Path d_tx;
    bool d_transmits = false;
    double d_rate_hz = 0;
    double d_filter_hz = 0;

    // Of the thread that reads.
    std::span<const int16_t> d_unread;
    Time d_last_block = never;
    Time d_next_loss_check = never;
};

} // namespace gr::hamnet70::io
