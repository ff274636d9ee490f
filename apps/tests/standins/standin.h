// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "io/air/air_radio.h"
#include "phy/dsp/downconverter.h"
#include "phy/dsp/upconverter.h"

#include <algorithm>
#include <fstream>
#include <functional>

namespace gr::hamnet70::standin {

using Type = io::AirMessage::Type;

/// A radio's true sample rate and centre frequency.
struct Tuning {
    double rate_hz = 0;
    double centre_hz = 0;

    bool operator==(const Tuning&) const = default;
};

inline float amplitude_of(double gain_db) { return static_cast<float>(std::pow(10, gain_db / 20)); }

/// What lies between a radio's converters and the simulated channel. One thread may transmit while
/// another receives.
///
/// Its settings: air (the socket), log, ppm, leak and image (each "I;Q"), saturation (the amplitude
/// at which the output stage saturates), unity_tx_gain (which sends at the channel's usual level)
/// and level (of what it receives with its usual gain).
class Analogue
{
public:
    using Settings = std::function<std::string(const std::string& name, const char* otherwise)>;

    explicit Analogue(const Settings& setting)
        : air(setting("air", "")),
          d_log(setting("log", "")),
          d_crystal(1 + 1e-6 * std::stod(setting("ppm", "0"))),
          d_leak(complex_of(setting("leak", "0;0"))),
          d_image(complex_of(setting("image", "0;0"))),
          d_saturation(std::stof(setting("saturation", "0"))),
          d_unity_tx_gain_db(std::stod(setting("unity_tx_gain", "0"))),
          d_level(std::stof(setting("level", "0.3")))
    {
    }

    /// Tells the test what the radio was made to do, one line for each event.
    void log(const std::string& event) const
    {
        if (!d_log.empty())
            std::ofstream(d_log, std::ios::app) << event + "\n";
    }

    /// Returns how many samples of the channel they have become.
    size_t transmit(phy::Samples samples, Tuning tuning, double gain_db)
    {
        if (std::exchange(d_tx_tuning, tuning) != tuning)
            d_to_air.emplace(phy::DownconverterConfig{ true_rate_hz(tuning), air.sample_rate_hz(),
                                                       air_offset_hz(tuning),
                                                       0.4 * air.sample_rate_hz() });
        if (d_leak != 0.0F || d_image != 0.0F || d_saturation > 0)
            for (phy::Sample& sample : samples)
                sample = amplify(sample + d_image * std::conj(sample) + d_leak, gain_db);
        phy::Samples narrow;
        d_to_air->process(samples, narrow);
        const float gain = amplitude_of(gain_db - d_unity_tx_gain_db);
        for (phy::Sample& sample : narrow)
            sample *= gain;
        air.send(Type::burst_live, narrow);
        return narrow.size();
    }

    /// Appends to `out`. The gain counts from the radio's usual one.
    void receive(phy::Samples heard, Tuning tuning, double gain_db, phy::Samples& out)
    {
        if (std::exchange(d_rx_tuning, tuning) != tuning)
            d_from_air.emplace(phy::UpconverterConfig{ air.sample_rate_hz(), true_rate_hz(tuning),
                                                       air_offset_hz(tuning) });
        const float gain = d_level * amplitude_of(gain_db);
        for (phy::Sample& sample : heard)
            sample *= gain;
        d_from_air->process(heard, out);
    }

    io::AirConnection air;

private:
    static phy::Sample complex_of(const std::string& text)
    {
        return { std::stof(text), std::stof(text.substr(text.find(';') + 1)) };
    }

    /// The converters here cannot go below the channel's rate.
    double true_rate_hz(Tuning tuning) const
    {
        return std::max(tuning.rate_hz * d_crystal, air.sample_rate_hz());
    }

    /// A radio that is tuned too far away sees the channel at its edge, where no receiver looks.
    double air_offset_hz(Tuning tuning) const
    {
        return std::clamp(io::air_frequency_hz - tuning.centre_hz * d_crystal,
                          -0.45 * tuning.rate_hz, 0.45 * tuning.rate_hz);
    }

    /// Rapp's model, with a smoothness of 2.
    phy::Sample amplify(phy::Sample sample, double gain_db) const
    {
        if (d_saturation <= 0)
            return sample;
        const float limit = d_saturation / amplitude_of(gain_db - d_unity_tx_gain_db);
        const float drive = std::norm(sample) / (limit * limit);
        return sample / std::sqrt(std::sqrt(1 + drive * drive));
    }

    const std::string d_log;
    const double d_crystal;
    const phy::Sample d_leak;
    const phy::Sample d_image;
    const float d_saturation;
    const double d_unity_tx_gain_db;
    const float d_level;
    Tuning d_tx_tuning;
    Tuning d_rx_tuning;
    std::optional<phy::Downconverter> d_to_air;
    std::optional<phy::Upconverter> d_from_air;
};

} // namespace gr::hamnet70::standin
