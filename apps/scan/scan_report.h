// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "decode/spectrogram.h"
#include "scan/recording_scan.h"

namespace gr::hamnet70::app {

/// A line for each channel, under a heading.
std::string scan_table(const std::vector<ScanRow>& rows, double seconds);
/// A JSON object on a line for each channel.
std::string scan_json(const std::vector<ScanRow>& rows);

struct BandPicture {
    std::string title;
    std::string description;
    io::Tuning tuning;
    double duration_s = 0;
    Spectrogram spectrogram;
};

/// An SVG page: the spectrogram, with each channel framed and named.
std::string draw_band(const BandPicture& picture, const std::vector<ScanRow>& rows);

} // namespace gr::hamnet70::app
