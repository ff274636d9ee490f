// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "search/periodogram.h"

#include <optional>

namespace gr::hamnet70::app {

/// Power over time and frequency, in bounded memory: when the columns run out, pairs are merged.
class Spectrogram
{
public:
    Spectrogram(double rate_hz, size_t rows);

    /// Time only goes forward, but may leave gaps.
    void add(phy::SampleView samples, double time_s);

    size_t rows() const { return d_periodogram.size(); }
    size_t columns() const { return d_columns.size(); }
    double duration_s() const { return d_column_s * static_cast<double>(columns()); }
    /// Row 0 is the lowest frequency. Nothing where there were no samples, or only zeros.
    std::optional<float> level_db(size_t column, size_t row) const;

private:
    struct Column {
        std::vector<float> power_sum;
        float blocks = 0;

        void add(std::span<const float> power, float count);
    };

    void add_block(double middle_s);

    double d_rate_hz;
    double d_column_s;
    search::Periodogram d_periodogram;
    phy::Samples d_block;
    std::vector<Column> d_columns;
};

} // namespace gr::hamnet70::app
