// SPDX-License-Identifier: GPL-3.0-or-later
#include "decode/spectrogram.h"

#include <algorithm>
#include <cmath>

namespace gr::hamnet70::app {
namespace {

constexpr size_t max_columns = 1400;

} // namespace

void Spectrogram::Column::add(std::span<const float> power, float count)
{
    if (power.empty())
        return;
    power_sum.resize(power.size());
    std::transform(power.begin(), power.end(), power_sum.begin(), power_sum.begin(), std::plus());
    blocks += count;
}

Spectrogram::Spectrogram(double rate_hz, size_t rows)
    : d_rate_hz(rate_hz), d_column_s(static_cast<double>(rows) / rate_hz), d_periodogram(rows)
{
}

void Spectrogram::add(phy::SampleView samples, double time_s)
{
    for (size_t at = 0; at < samples.size();) {
        const auto piece =
            samples.subspan(at, std::min(rows() - d_block.size(), samples.size() - at));
        d_block.insert(d_block.end(), piece.begin(), piece.end());
        at += piece.size();
        if (d_block.size() == rows())
            add_block(time_s + (static_cast<double>(at) - 0.5 * rows()) / d_rate_hz);
    }
}

void Spectrogram::add_block(double middle_s)
{
    while (middle_s >= max_columns * d_column_s) {
        std::vector<Column> merged((columns() + 1) / 2);
        for (size_t i = 0; i < columns(); i++)
            merged[i / 2].add(d_columns[i].power_sum, d_columns[i].blocks);
        d_columns = std::move(merged);
        d_column_s *= 2;
    }
    const auto column = static_cast<size_t>(std::max(middle_s, 0.0) / d_column_s);
    d_columns.resize(std::max(columns(), column + 1));
    d_columns[column].add(d_periodogram.measure(d_block), 1);
    d_block.clear();
}

std::optional<float> Spectrogram::level_db(size_t column, size_t row) const
{
    const Column& cells = d_columns[column];
    if (cells.power_sum.empty() || !std::isnormal(cells.power_sum[row] / cells.blocks))
        return std::nullopt;
    return 10 * std::log10(cells.power_sum[row] / cells.blocks);
}

} // namespace gr::hamnet70::app
