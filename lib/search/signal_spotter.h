// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "search/periodogram.h"
#include "search/plateaus.h"
#include "search/sample_history.h"

namespace gr::hamnet70::search {

/// A burst of some signal with a flat spectrum, or a few thousand symbols of a long one.
struct Signal {
    /// Roughly. One of ours is as wide as its symbol rate when weak, and a third more when strong.
    double centre_hz = 0;
    double width_hz = 0;
    /// Samples of the stream, with up to a thousand symbols to spare at either end.
    int64_t begin = 0;
    int64_t end = 0;
    double contrast_db = 0;
    double depth_db = 0; ///< below the strongest signal of its time
    int64_t windows = 0; ///< in which it showed
};

/// Finds the signals in a stream that are as wide as any of a range of symbol rates would be.
///
/// There is one short-time spectrum, fine enough for the slowest rate. Each octave of rates sums it
/// over twice as many bins as the last and half as long, and so sees its own signals alike: 16 to
/// 32 cells wide, in windows of 512 to 1024 symbols.
class SignalSpotter
{
public:
    /// No signal is reported later than `max_delay` samples after it begins, if that is possible.
    SignalSpotter(double sample_rate_hz, double slowest_hz, double fastest_hz, int64_t max_delay);

    /// The delay that it keeps to when it is free to choose.
    int64_t delay() const;

    /// Reads on in the stream, and returns the signals that have ended or gone on for long.
    std::vector<Signal> process(const SampleHistory& history);
    /// The stream has ended: returns the rest.
    std::vector<Signal> finish(const SampleHistory& history);

private:
    /// A plateau that lasts from window to window.
    struct Track {
        double low;
        double high;
        double weight;
        float contrast;
        float depth;
        int64_t first_step;
        int64_t last_step;
    };
    struct Octave {
        size_t bins_per_cell;
        int64_t blocks_per_step;
        int64_t max_steps;
        /// A window is two steps.
        std::vector<float> this_step;
        std::vector<float> last_step;
        std::vector<Track> tracks;
    };

    void add_block(const SampleHistory& history, std::vector<Signal>& found);
    void end_step(Octave& octave, int64_t step, std::vector<Signal>& found);
    static void follow(Octave& octave, const Plateau& plateau, int64_t step);
    void report(const Octave& octave, const Track& track, std::vector<Signal>& found) const;
    int64_t hop() const { return std::ssize(d_block) / 2; }
    /// The first block begins before the stream, since the window hides a block's ends.
    int64_t start_of(int64_t block) const { return (block - 1) * hop(); }

    double d_sample_rate_hz;
    phy::Samples d_block;
    Periodogram d_periodogram;
    PlateauFinder d_finder;
    std::vector<float> d_cells;
    std::vector<Octave> d_octaves;
    int64_t d_blocks = 0;
};

} // namespace gr::hamnet70::search
