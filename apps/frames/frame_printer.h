// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "cli/options.h"
#include "frames/frame_reader.h"

namespace gr::hamnet70::app {

struct PrintStyle {
    bool json = false;
    bool totals_only = false;

    /// --json and --totals.
    void add_options(Options& options);
};

/// Prints a line for each frame, and keeps their totals.
class FramePrinter
{
public:
    using Sink = std::function<void(std::string_view lines)>;

    FramePrinter(PrintStyle style, Sink out) : d_style(style), d_out(std::move(out)) {}

    void print(const FrameReading& heard);
    /// Sums for each station, unless the lines were JSON. `hidden` frames were filtered out.
    void print_totals(double seconds, uint64_t crc_failures, uint64_t hidden);

private:
    struct Totals {
        uint64_t frames = 0;
        uint64_t bytes = 0;
        uint64_t repeats = 0;
        double airtime_s = 0;
        double esn0_sum_db = 0;
        double cfo_sum_hz = 0;

        void add(const FrameReading& heard);
    };

    void print_row(const std::string& name, const Totals& totals, double seconds);

    PrintStyle d_style;
    Sink d_out;
    bool d_has_printed = false;
    Totals d_all;
    Totals d_unlisted; ///< of stations beyond the table's size
    std::map<link::Address, Totals> d_stations;
};

} // namespace gr::hamnet70::app
