// SPDX-License-Identifier: GPL-3.0-or-later
#include "decode/spectrogram_image.h"

#include <algorithm>
#include <cmath>
#include <fmt/core.h>

namespace gr::hamnet70::app {
namespace {

constexpr size_t shades = 64;

/// White for the noise to black, so that the coloured marks stand out.
Bytes make_palette()
{
    Bytes palette;
    for (size_t shade = 0; shade < shades; shade++)
        palette.insert(palette.end(), 3, static_cast<uint8_t>(255 - shade * 235 / (shades - 1)));
    return palette;
}

/// From the noise, which most cells hold, up to the strongest signal.
std::pair<float, float> level_range_db(const Spectrogram& spectrogram)
{
    constexpr float narrowest_db = 15;
    constexpr float widest_db = 60;
    std::vector<float> levels;
    for (size_t column = 0; column < spectrogram.columns(); column++)
        for (size_t row = 0; row < spectrogram.rows(); row++)
            if (const auto level = spectrogram.level_db(column, row))
                levels.push_back(*level);
    if (levels.empty())
        return { 0, narrowest_db };
    std::sort(levels.begin(), levels.end());
    const float top = levels[levels.size() - 1 - levels.size() / 5000];
    const float noise = std::max(levels[levels.size() * 2 / 5], top - widest_db);
    return { noise, std::max(top, noise + narrowest_db) };
}

} // namespace

void draw_spectrogram(Svg& svg, const Chart& chart, const Spectrogram& cells, bool mirrored)
{
    if (cells.columns() == 0)
        return;
    const auto [low_db, high_db] = level_range_db(cells);
    IndexedImage image{ cells.columns(), {}, make_palette() };
    for (size_t line = 0; line < cells.rows(); line++) {
        const size_t row = mirrored ? line : cells.rows() - 1 - line;
        for (size_t column = 0; column < cells.columns(); column++) {
            const float part =
                (cells.level_db(column, row).value_or(low_db) - low_db) / (high_db - low_db);
            image.pixels.push_back(std::lround(std::clamp(part, 0.0F, 1.0F) * (shades - 1)));
        }
    }
    Box box = chart.box;
    box.width = std::min(chart.x(cells.duration_s()) - box.x, box.width);
    svg.image(box, image);

    IndexedImage scale{ 1, {}, image.palette };
    for (size_t shade = shades; shade-- > 0;)
        scale.pixels.push_back(shade);
    const Box bar{ chart.box.right() + 14, box.y, 14, box.height };
    svg.image(bar, scale);
    svg.rectangle(bar, "fill='none' stroke='#555'");
    svg.text(bar.right() + 5, bar.y + 10, fmt::format("+{:.0f} dB", high_db - low_db),
             Svg::Anchor::start);
    svg.text(bar.right() + 5, bar.bottom(), "noise", Svg::Anchor::start);
}

} // namespace gr::hamnet70::app
