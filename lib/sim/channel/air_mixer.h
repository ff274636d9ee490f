// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/dsp/sample.h"
#include "phy/format/packet_format.h"
#include "sim/channel/fader.h"
#include "sim/channel/host_stalls.h"
#include "sim/channel/interferer.h"
#include "sim/channel/multipath.h"

#include <functional>
#include <map>
#include <random>

namespace gr::hamnet70::sim {

/// The channel is sampled at this multiple of the symbol rate.
inline constexpr double air_samples_per_symbol = 4;
/// 21 s at the default rate; the longest burst of the link layer has 250 000 samples.
inline constexpr size_t air_max_burst_samples = size_t{ 1 } << 23;

/// What the channel does to every burst.
struct AirConditions {
    double esn0_db = 30; ///< of a burst at the transmitter's default level, before any loss
    double cfo_hz = 0;
    double loss_db = 0;
    InterferenceConfig interference; ///< all stations hear the same; levels count as for esn0_db
    FadingConfig fading;             ///< each sender fades in its own way
    StallConfig stalls;              ///< of each station's computer; for whoever runs the mixer
    MultipathConfig multipath;       ///< each sender is in a place of its own
};

/// Throws std::invalid_argument, naming the value that is out of range.
void check_conditions(const AirConditions& conditions, double sample_rate_hz);

struct AirSeat {
    int position = 0;          ///< stations hear each other up to one position apart
    bool hears_itself = false; ///< as a full-duplex radio does, through leakage
    double loss_db = 0;        ///< between two stations, the losses of both add up
};

/// One station's share of a stretch of channel time.
struct AirDelivery {
    phy::SampleView heard;
    size_t aired = 0; ///< samples of the station's own burst that have gone out so far
    bool burst_ended = false;
};

/// A shared half-duplex channel. Bursts add up, every listener has noise of its own, and a
/// station that transmits hears only that noise and any interference. Time passes when the caller
/// mixes.
class AirMixer
{
public:
    using StationId = int;
    using Deliver = std::function<void(StationId, const AirDelivery&)>;

    AirMixer(double symbol_rate_hz, const AirConditions& conditions, uint32_t seed);

    double sample_rate_hz() const { return d_sample_rate_hz; }
    const AirConditions& conditions() const { return d_conditions; }
    /// Throws std::invalid_argument for a value out of range, and then changes nothing.
    void set_conditions(const AirConditions& conditions);

    void join(StationId id, const AirSeat& seat);
    /// Its burst, if any, breaks off.
    void leave(StationId id);

    /// Adds to the station's burst. False if that is complete already, or would grow too long.
    bool append(StationId id, phy::SampleView samples);
    /// The burst airs from the next mix on, even if more of it is still to come.
    void key_up(StationId id);
    /// The burst is complete, and airs.
    void finish(StationId id);
    /// The burst ends with what has aired.
    void cancel(StationId id);

    bool busy() const;
    /// How many of the wanted samples can be mixed before an incomplete burst runs dry.
    size_t mixable(size_t wanted) const;
    /// Lets the bursts that have run dry fall silent, until more of them comes.
    void stop_waiting();

    /// Lets `count` samples pass. Delivers to each station; `deliver` must not join or leave.
    void mix(size_t count, const Deliver& deliver);
    /// The stretch last mixed, as a receiver in range of all stations hears it.
    phy::SampleView overheard();

private:
    struct Burst {
        phy::Samples samples;
        size_t aired = 0;
        bool keyed = false;
        bool complete = false;
        bool waited_out = false;
    };
    struct Station {
        AirSeat seat;
        Fader fader;
        uint32_t place;
        std::optional<Multipath> paths;
        Burst burst;
        phy::Samples radiated; ///< in the stretch last mixed, from its start
    };

    void radiate(Station& station, size_t count) const;
    void fill_with_background();
    void add_signal(const Station& sender, size_t from, double loss_db = 0);

    double d_sample_rate_hz;
    AirConditions d_conditions;
    std::map<StationId, Station> d_stations;
    std::mt19937 d_random;
    phy::Samples d_noise_table;
    Interferer d_interferer;
    phy::Samples d_interference; ///< in the stretch last mixed
    uint64_t d_position = 0;
    double d_carrier_phase = 0;
    phy::Samples d_heard;
};

} // namespace gr::hamnet70::sim
