// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "io/radio/radio_plan.h"

#include <functional>
#include <memory>

namespace gr::hamnet70::io {

/// The driver of an open radio that receives without a pause and takes bursts beside that, as UHD,
/// SoapySDR and libiio do. Destroying it turns the radio off. One thread reads while another makes
/// all other calls.
class StreamDriver
{
public:
    struct Received {
        size_t count = 0;
        bool after_break = false;
    };
    struct Blocks {
        size_t write_samples = 0; ///< what write() is given, except at the end of a burst
        size_t held_samples = 0;  ///< that the driver may gather before it sends any
    };
    struct Write {
        bool begins_burst = false;
        bool ends_burst = false;
        std::optional<int64_t> start_ns; ///< by the radio's clock
    };
    struct Faults {
        uint64_t underflows = 0;
        uint64_t late_bursts = 0;
    };

    virtual ~StreamDriver() = default;

    virtual RadioTraits traits() const = 0;
    virtual RadioInfo info() const = 0;

    virtual StreamCentres tune(const ChannelTuning& rx, const ChannelTuning& tx) = 0;
    virtual void set_rx_gain(double gain_db) = 0;
    /// Starts the streams, with the transmitter muted. Some radios calibrate for the gain.
    virtual Blocks activate(double tx_gain_db) = 0;

    /// No samples if there are none for a while, or if the driver fails.
    virtual Received read(std::span<phy::Sample> out) = 0;

    virtual void unmute(double tx_gain_db) = 0;
    /// Keeps the oscillator's leak down between bursts, where the radio needs that.
    virtual void mute() {}
    /// Returns how many samples the driver took, which may be none.
    virtual size_t write(phy::SampleView samples, const Write& how) = 0;

    /// The radio's own time; 0 if it has none.
    virtual int64_t clock_ns() { return 0; }
    /// What has gone wrong with bursts since the last call; nothing if the driver cannot tell.
    virtual std::optional<Faults> take_faults() { return std::nullopt; }
};

/// Throws std::invalid_argument for what the radio cannot do, and else std::runtime_error.
using OpenDriver = std::function<std::unique_ptr<StreamDriver>()>;

/// The USRP plug-in exports a function of this type.
using FindUsrp = void(const driver_config& config, const RadioPlan& plan, OpenDriver& open);

} // namespace gr::hamnet70::io
