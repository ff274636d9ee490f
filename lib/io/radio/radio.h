// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "io/radio/gain_control.h"
#include "io/radio/radio_plan.h"
#include "phy/dsp/downconverter.h"

#include <functional>
#include <memory>
#include <mutex>

namespace gr::hamnet70::io {

struct RadioState {
    RadioControls controls; ///< as wanted
    Frontend frontend;      ///< as in force
    RadioTiming timing;
    double tx_ceiling_db = 0;
    double max_backoff_db = 0;
    std::optional<double> noise_dbfs; ///< in a band as wide as the symbol rate
};

/// Runs any radio for the modem: converts between their sample rates, keeps the receive gain
/// right, and carries out changes between bursts. One thread receives while others transmit, and
/// any may change the controls.
class Radio
{
public:
    /// Tunes the device. Throws std::invalid_argument if it cannot do what the plan wants.
    Radio(std::unique_ptr<RadioDevice> device, RadioPlan plan);

    const RadioPlan& plan() const { return d_plan; }
    const RadioTraits& traits() const { return d_traits; }

    /// Throws std::invalid_argument, and then changes nothing.
    void change(const std::function<void(RadioControls&)>& edit);
    RadioState state() const;
    /// Whether nothing has been heard for longer than the pause between two turns.
    bool channel_is_clear() const;

    void start();
    void stop() noexcept { d_device->stop(); }
    /// Returns when the burst has left the antenna.
    void transmit(phy::SampleView burst);
    /// While this is set, every burst ends as soon as it can.
    void cut_bursts_short(bool cut) { d_cut_short = cut; }
    /// At the modem's rate; no samples if the time passes first.
    RadioInput receive(Duration timeout);

    RadioCounters counters() const;
    RadioInfo info() const;

private:
    Frontend wanted_frontend(Time now) const;
    bool change_is_due(Time now);
    void apply_changes();
    double offset_in_stream(double channel_hz, double centre_hz, double rate_hz) const;
    void convert(const RadioInput& wide, phy::Samples& narrow);

    const std::unique_ptr<RadioDevice> d_device;
    const RadioPlan d_plan;
    const RadioTraits d_traits;
    std::atomic<bool> d_cut_short = false;

    std::mutex d_device_mutex; ///< held for a burst, and to set the device
    phy::Upconverter d_upconverter;
    double d_tx_offset_hz = 0;

    // Of the thread that receives.
    phy::Downconverter d_downconverter;
    phy::Mixer d_mixer{ 0 };
    double d_mixed_hz = 0;
    LevelMeter d_meter;
    double d_metered_gain_db = 0;

    mutable std::mutex d_mutex;
    RadioControls d_controls;
    Frontend d_frontend;
    GainControl d_gain_control;
    double d_rx_offset_hz = 0;
    Time d_change_wanted_since = never;
    Time d_settles_at; ///< until then, samples may be from before the last change
};

} // namespace gr::hamnet70::io
