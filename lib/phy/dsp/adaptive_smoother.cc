// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/dsp/adaptive_smoother.h"

#include "phy/dsp/vectorize.h"

#include <algorithm>
#include <numeric>

namespace gr::hamnet70::phy {
namespace {

using Row = AdaptiveSmoother::Row;
using Measurements = std::span<const AdaptiveSmoother::Measurement>;
constexpr size_t width = AdaptiveSmoother::width;

/// White noise of this share of the measurements' is added, which limits how deep the fit cuts.
constexpr double least_noise = 1e-3;
/// The process's strength is judged over about so many points.
constexpr double swell_points = 16;
/// Of more points than this, a part is enough to fit the process.
constexpr size_t ample_rows = 400;

/// A third of a row's band. Whole vectors are loaded and stored, so that no load has to wait for
/// several stores that it straddles.
using Four [[gnu::may_alias, gnu::aligned(8)]] = double __attribute__((vector_size(32)));
constexpr size_t fours = width / 4;

inline Four* fours_at(double* values) { return reinterpret_cast<Four*>(values); }
inline const Four* fours_at(const double* values) { return reinterpret_cast<const Four*>(values); }

/// Adds weight * terms * terms' to the matrix. Zeros follow the terms, as in a Row.
inline void add_product(Row* rows, const double* terms, double weight)
{
#pragma GCC unroll 12
    for (size_t i = 0; i < width; i++)
        for (size_t j = 0; 4 * j < width - i; j++)
            fours_at(rows[i].data())[j] += weight * terms[i] * fours_at(terms + i)[j];
}

/// Solves matrix * x = values in place, and leaves the matrix as L D L', with 1 / D on the
/// diagonal. Both have `width` more rows, of zeros.
HAMNET70_VECTORIZE
void solve(std::span<Row> rows, std::span<double> values)
{
    const size_t count = rows.size() - width;
    for (size_t pivot = 0; pivot < count; pivot++) {
        Row& row = rows[pivot];
        const double inverse = 1 / std::max(row[0], 1e-30);
        const double value = values[pivot];
#pragma GCC unroll 12
        for (size_t i = 1; i < width; i++) {
            const double factor = row[i] * inverse;
            for (size_t j = 0; 4 * j < width - i; j++)
                fours_at(rows[pivot + i].data())[j] -= factor * fours_at(&row[i])[j];
            values[pivot + i] -= factor * value;
        }
        for (size_t j = 0; j < fours; j++)
            fours_at(row.data())[j] *= inverse;
        row[0] = inverse;
    }
    for (size_t pivot = count; pivot-- > 0;) {
        double value = values[pivot] * rows[pivot][0];
        for (size_t i = width; i-- > 1;)
            value -= rows[pivot][i] * values[pivot + i];
        values[pivot] = value;
    }
}

struct Process {
    Row filter{};    ///< that leaves of `span` values only what could not be foretold
    size_t span;     ///< the filter's length
    double surprise; ///< the variance of that
    double least;    ///< the part of it that is due to least_noise
};

/// By least squares, in which steps count by how well they were measured.
HAMNET70_VECTORIZE
Process fit(std::span<const double> values, Measurements measurements)
{
    const size_t order = std::min(width - 2, values.size() / 7);
    const size_t rows = values.size() - order - 1;
    std::vector<double> steps(values.size() + 2 * width);
    for (size_t i = 1; i < values.size(); i++)
        steps[i - 1] = values[i] - values[i - 1];
    std::array<Row, 2 * width> sums{};
    double total = 1e-30;
    const size_t stride = rows > ample_rows ? 3 : 1;
    for (size_t i = 0; i < rows; i += stride) {
        const double weight =
            std::min(measurements[i].precision, measurements[i + order + 1].precision);
        add_product(sums.data(), &steps[i], weight);
        total += weight;
    }
    const size_t rows_used = rows / stride;
    const double floor = least_noise * static_cast<double>(rows_used) / total;
    for (size_t i = 0; i <= order; i++) {
        sums[i][0] += 2 * floor * total;
        sums[i][1] -= floor * total;
    }

    // The last of order + 1 steps is foretold from the others.
    std::array<Row, 2 * width> matrix{};
    std::array<double, 2 * width> taps{};
    for (size_t i = 0; i < order; i++) {
        std::copy_n(sums[i].begin(), order - i, matrix[i].begin());
        taps[i] = -sums[i][order - i];
    }
    solve(std::span(matrix).first(order + width), taps);
    taps[order] = 1;
    Process process{ .span = order + 2, .surprise = 0, .least = 0 };
    for (size_t i = 0; i <= order; i++) {
        process.filter[i] -= taps[i];
        process.filter[i + 1] += taps[i];
        process.surprise += taps[i] * sums[i][order - i] / total;
    }
    process.least = floor * std::inner_product(process.filter.begin(), process.filter.end(),
                                               process.filter.begin(), 0.0);
    process.surprise = std::max(process.surprise, process.least);
    return process;
}

/// The variance of what cannot be foretold, around each point.
std::vector<double> strengths(std::span<const double> values, const Process& process)
{
    std::vector<double> local(values.size() - process.span + 1);
    for (size_t i = 0; i < local.size(); i++) {
        const double error =
            std::inner_product(&values[i], &values[i] + process.span, process.filter.begin(), 0.0);
        local[i] = error * error + process.least;
    }
    double mean = process.surprise;
    const auto smooth = [&](double& value) { value = mean += (value - mean) * 2 / swell_points; };
    std::for_each(local.begin(), local.end(), smooth);
    std::for_each(local.rbegin(), local.rend(), smooth);
    for (double& value : local)
        value = 0.8 * value + 0.2 * process.surprise;
    return local;
}

} // namespace

HAMNET70_VECTORIZE
void AdaptiveSmoother::improve(std::span<double> values, Measurements measurements)
{
    const Process process = fit(values, measurements);
    const std::vector<double> local = strengths(values, process);
    // The sum of the filter's product with itself at each place, gathered for one row at a time.
    std::array<Row, width> product{};
    add_product(product.data(), process.filter.data(), 1);
    std::vector<double> weights(values.size() + 2 * width);
    for (size_t i = 0; i < local.size(); i++)
        weights[width + i] = 1 / local[i];
    d_factors.resize(values.size() + width);
    for (size_t row = 0; row < d_factors.size(); row++) {
        Four sums[fours] = {};
#pragma GCC unroll 12
        for (size_t i = 0; i < width; i++)
            for (size_t j = 0; 4 * j < width - i; j++)
                sums[j] += weights[width + row - i] * fours_at(product[i].data())[j];
        for (size_t j = 0; j < fours; j++)
            fours_at(d_factors[row].data())[j] = sums[j];
    }
    std::vector<double> solution(values.size() + width);
    for (size_t i = 0; i < values.size(); i++) {
        d_factors[i][0] += measurements[i].precision;
        solution[i] = measurements[i].precision * measurements[i].value;
    }
    solve(d_factors, solution);
    std::copy_n(solution.begin(), values.size(), values.begin());
}

/// The band of the inverse follows backwards from the factors (Takahashi).
HAMNET70_VECTORIZE
std::vector<double> AdaptiveSmoother::variances() const
{
    std::vector<double> result(d_factors.size() - width);
    // Row i holds the inverse from column i - width on, for both halves of the band.
    std::vector<Row> inverse(d_factors.size());
    for (size_t pivot = result.size(); pivot-- > 0;) {
        const Row& factors = d_factors[pivot];
        std::array<double, width> right{};
        for (size_t i = 1; i < width; i++) {
            const double* below = &inverse[pivot + i][width - i];
#pragma omp simd
            for (size_t j = 0; j < width; j++)
                right[j] -= factors[i] * below[j];
        }
        right[0] = factors[0];
        for (size_t j = 1; j < width; j++) {
            right[0] -= factors[j] * right[j];
            inverse[pivot + j][width - j] = right[j];
        }
        std::copy(right.begin(), right.end(), &inverse[pivot][width]);
        result[pivot] = std::max(right[0], 0.0);
    }
    return result;
}

} // namespace gr::hamnet70::phy
