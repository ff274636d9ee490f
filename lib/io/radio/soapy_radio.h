// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "io/radio/radio_guardian.h"
#include "io/radio/soapy_device.h"
#include "io/radio/stream_radio.h"

#include <thread>

namespace gr::hamnet70::io {

/// A PlutoSDR, LimeSDR, RTL-SDR or other radio, driven through SoapySDR. The device is released
/// when the radio stops, and opened again if it restarts.
class SoapyRadio : public RadioDevice
{
public:
    /// Says where the channel lies in the streams that the device has chosen.
    using Fit = std::function<StreamRadioSettings(const SoapyDevice&)>;

    /// Opens and tunes the radio.
    SoapyRadio(const SoapySettings& settings, const Fit& fit);
    ~SoapyRadio() override;

    void start() override;
    void stop() noexcept override;
    void transmit(phy::SampleView burst) override;
    RadioInput receive(Duration timeout) override { return d_streams->receive(timeout); }
    RadioCounters counters() const override { return d_streams->counters(); }
    RadioInfo info() const override { return d_streams->info(); }

private:
    void read_until_stopped();
    void write_burst(Time deadline);
    void close() noexcept;

    const SoapySettings d_settings;
    std::optional<RadioGuardian> d_guardian;
    std::optional<StreamRadio> d_streams;

    std::mutex d_control; ///< held to open, to close and for the length of a burst
    std::unique_ptr<SoapyDevice> d_device;
    std::thread d_reader;
    phy::Samples d_outgoing;
};

} // namespace gr::hamnet70::io
