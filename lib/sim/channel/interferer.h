// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "sim/channel/fader.h"

#include <random>

namespace gr::hamnet70::sim {

/// Levels are in dB above the wanted signal, and frequencies from the centre.
struct InterferenceConfig {
    struct Carrier {
        double offset_hz = 0;
        double level_db = 0;
        double drift_hz_per_s = 0;
    };
    /// Narrow FM, modulated by something like speech: syllables of changing pitch, and pauses.
    struct Voice {
        double offset_hz = 0;
        double level_db = 0;
        double deviation_hz = 3000;
    };
    /// Single spikes at random times. The level is that of a spike in a band of 400 kHz.
    struct Impulses {
        double per_s = 0;
        double level_db = 0;
    };
    /// 4FSK at 4800 baud, with random data.
    struct Dmr {
        double offset_hz = 0;
        double level_db = 0;
        double slots = 2;      ///< a repeater fills both; a handheld sends 27.5 ms in every 60
        double doppler_hz = 0; ///< of its own fading, if it moves
    };

    static constexpr size_t max_signals = 16; ///< of each kind

    std::vector<Carrier> carriers;
    std::vector<Voice> voices;
    Impulses impulses;
    std::vector<Dmr> dmr_stations;

    /// Throws std::invalid_argument, naming the value that is out of range.
    void check(double sample_rate_hz) const;
};

/// Makes the signals of a band's other users. The same seed gives the same samples, however they
/// are asked for.
class Interferer
{
public:
    /// `signal_rms` is the amplitude that the levels count from.
    Interferer(double sample_rate_hz, double signal_rms, uint32_t seed);

    /// Signals that keep their place in the lists keep their phase. Throws as check() does.
    void configure(const InterferenceConfig& config);
    const InterferenceConfig& config() const { return d_config; }

    void add_to(std::span<phy::Sample> samples);

private:
    struct Oscillator {
        double phase = 0;
        double age_s = 0;
    };
    struct Speaker {
        std::minstd_rand random;
        double phase = 0;
        double pitch_phase = 0;
        double pitch_hz = 0;
        double loudness = 0;
        double syllable_s = 0;
        double spoken_s = 0;
        double low_formant = 0; ///< in multiples of the pitch
        double high_formant = 0;

        /// From -1 to 1.
        double next_sound(double step_s);
    };
    struct DmrStation {
        std::minstd_rand random;
        Fader fader;
        uint64_t position = 0;
        double phase = 0;
        double symbol_time = 0;
        std::array<float, 8> symbols{}; ///< the newest last

        double next_deviation_hz(double step_s);
    };

    void add_dmr(const InterferenceConfig::Dmr& config,
                 DmrStation& station,
                 std::span<phy::Sample> samples);
    double amplitude(double level_db) const;
    void add_impulses(std::span<phy::Sample> samples);
    void draw_next_impulse();

    double d_sample_rate_hz;
    double d_signal_rms;
    std::mt19937 d_random;
    InterferenceConfig d_config;
    std::vector<Oscillator> d_oscillators;
    std::vector<Speaker> d_speakers;
    std::vector<DmrStation> d_dmr_stations;
    phy::Samples d_one_station;
    size_t d_until_impulse = 0;
};

} // namespace gr::hamnet70::sim
