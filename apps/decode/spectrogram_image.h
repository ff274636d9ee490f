// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "decode/spectrogram.h"
#include "decode/svg.h"

namespace gr::hamnet70::app {

/// Fills a chart of frequency over seconds with shades of grey, and puts their scale on its right.
void draw_spectrogram(Svg& svg, const Chart& chart, const Spectrogram& cells, bool mirrored);

} // namespace gr::hamnet70::app
