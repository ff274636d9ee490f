// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "decode/plot_data.h"

namespace gr::hamnet70::app {

struct PlotLabels {
    std::string title;
    std::string description;
    phy::Channel channel;
};

/// An SVG page: who sent when, the spectrogram, Es/N0 over time, and the constellations.
std::string draw_plot(const PlotData& data, const PlotLabels& labels);

} // namespace gr::hamnet70::app
