// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "io/file/output_file.h"
#include "link/wire/address.h"
#include "phy/rx/decode/reception.h"

#include <map>

namespace gr::hamnet70::app {

enum class FrameStyle { readable, json };

/// Prints a line for each frame on standard output, and keeps the totals.
/// Throws io::PipeClosed when the reader has gone, and std::system_error for a full disk.
class FramePrinter
{
public:
    explicit FramePrinter(FrameStyle style);

    /// The frame has a good CRC; its link header need not make sense.
    void print(ByteView bytes, const phy::SignalReport& signal);
    /// Lines are buffered until this is called.
    void flush() { d_out.flush(); }
    /// Sums for all frames and for each station, in the readable style only. Flushes.
    void print_totals(double seconds, uint64_t crc_failures);

    uint64_t frames() const { return d_all.frames; }

private:
    struct Totals {
        uint64_t frames = 0;
        uint64_t bytes = 0;
        double esn0_sum_db = 0;
        double cfo_sum_hz = 0;

        void add(ByteView frame, const phy::SignalReport& signal);
    };

    FrameStyle d_style;
    io::OutputFile d_out;
    Totals d_all;
    Totals d_unlisted; ///< of stations beyond the table's size
    std::map<link::Address, Totals> d_stations;
};

} // namespace gr::hamnet70::app
