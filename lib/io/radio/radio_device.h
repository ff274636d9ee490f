// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "io/radio/device_burst.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <optional>
#include <string>

namespace gr::hamnet70::io {

using RadioCounters = std::map<std::string, uint64_t>;
/// Driver, firmware and settings, with the keys of transceiver::info().
using RadioInfo = std::map<std::string, std::string>;

/// Received samples that follow each other without a gap.
struct RadioInput {
    phy::Samples samples;
    bool after_break = false; ///< samples are missing between the previous input and this one
};

struct GainRange {
    double low_db = 0;
    double high_db = 0;
    double usual_db = 0; ///< where the user gives none
    double step_db = 1;

    /// The highest gain that the radio has, up to this one; or else its lowest.
    double at_most(double gain_db) const
    {
        const double steps = std::floor((std::min(gain_db, high_db) - low_db) / step_db + 1e-9);
        return low_db + std::max(steps, 0.0) * step_db;
    }
};

/// What an open radio can do.
struct RadioTraits {
    enum class Kind {
        direct,    ///< its streams are centred on its oscillator
        mixing,    ///< it has a mixer of its own, which centres them on the channel
        simulated, ///< it has no oscillator and no full scale
    };

    Kind kind = Kind::direct;
    double rx_rate_hz = 0;
    double tx_rate_hz = 0;
    double lowest_frequency_hz = 1e3;
    double highest_frequency_hz = 1e11;
    GainRange rx_gain;
    GainRange tx_gain;
    /// Noise of this level in 100 kHz lies well above the converter's own. This is for 12 bits.
    double noise_aim_dbfs = -60;
    Padding padding; ///< that it needs to switch
};

/// What a station has to allow for.
struct RadioTiming {
    Duration deaf_time{};   ///< from the end of its burst until it hears again
    Duration reply_delay{}; ///< before we answer a peer that does not tell its own deaf time
    Duration latency{};     ///< by which an answer may be heard later than on ideal radios
    bool deaf_time_is_measured = false;
};

/// A real peer is deaf for a few milliseconds after its burst, and may be a HackRF, which hears a
/// transfer of 16 ms late and takes time to switch.
inline RadioTiming real_radio_timing(Duration deaf_time)
{
    return { deaf_time, seconds(0.010), seconds(0.045) };
}

/// Frequencies as the radio's own crystal measures them.
struct ChannelTuning {
    double channel_hz = 0;
    double oscillator_hz = 0;

    bool operator==(const ChannelTuning&) const = default;
};

/// The settings that a radio takes between bursts.
struct Frontend {
    ChannelTuning rx;
    ChannelTuning tx;
    double rx_gain_db = 0;
    std::optional<double> lna_gain_db; ///< a HackRF's share of that, where the user has chosen it
    double tx_gain_db = 0;
    double shift_hz = 0; ///< by which the station follows its peer; that is done in software

    bool operator==(const Frontend&) const = default;
};

/// The frequencies that zero stands for in the two streams.
struct StreamCentres {
    double rx_hz = 0;
    double tx_hz = 0;
};

/// A half-duplex radio, at its own sample rate. One thread receives while another transmits.
/// A radio that fails throws std::runtime_error from any call but stop().
class RadioDevice
{
public:
    virtual ~RadioDevice() = default;

    virtual RadioTraits traits() const = 0;
    virtual RadioTiming timing() const = 0;

    /// Comes once before the first start(), and never during transmit().
    virtual StreamCentres set(const Frontend& frontend) = 0;

    /// Begins to receive. May follow stop().
    virtual void start() = 0;

    /// Turns the radio off, and makes a transmit() that is under way return. From any thread.
    virtual void stop() noexcept = 0;

    /// Returns when the burst has left the antenna, or at once if the radio is stopped.
    virtual void transmit(DeviceBurst& burst) = 0;

    /// What has arrived; no samples if the time passes first.
    virtual RadioInput receive(Duration timeout) = 0;

    virtual RadioCounters counters() const = 0;

    virtual RadioInfo info() const { return {}; }
};

} // namespace gr::hamnet70::io
