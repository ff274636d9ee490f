// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "decode/spectrogram.h"
#include "io/recording/recording_container.h"
#include "link/wire/address_book.h"
#include "phy/rx/tuned_receiver.h"

#include <map>
#include <random>

namespace gr::hamnet70::app {

/// What the plot of a recording shows, gathered in bounded memory.
class PlotData
{
public:
    /// Further stations share the last row.
    static constexpr size_t max_rows = 8;

    struct Station {
        std::string name;
        uint64_t frames = 0;
        double esn0_sum_db = 0;
        double cfo_sum_hz = 0;
    };
    struct Mark {
        phy::SignalReport signal;
        double offset_hz;              ///< of its carrier, as on the air
        std::optional<size_t> station; ///< nothing for a packet with a bad CRC
        std::string text;
    };
    /// An even sample of the symbols of one MODCOD.
    struct Constellation {
        phy::Samples symbols;
        uint64_t offered = 0;
        uint64_t frames = 0;
    };

    PlotData(const io::Tuning& tuning, double symbol_rate_hz);

    /// Samples at another rate than the first leave a gap in the spectrogram.
    void add_samples(phy::SampleView samples, double time_s, double rate_hz);
    void add_frame(const phy::ReceivedFrame& received, const phy::Channel& channel);
    void add_lost_packet(const phy::SignalReport& signal, const phy::Channel& channel);
    void forget_packets_from(double time_s);

    const io::Tuning tuning;
    double symbol_rate_hz;
    double duration_s = 0;
    Spectrogram spectrogram;
    std::vector<Station> stations;
    std::vector<Mark> marks;
    uint64_t packets_per_mark = 1; ///< grows when there are too many to draw
    std::map<phy::Modcod, Constellation> constellations;

private:
    size_t row_of(const std::string& name);
    void add_mark(Mark mark);

    std::minstd_rand d_random;
    link::AddressBook d_address_book;
};

} // namespace gr::hamnet70::app
