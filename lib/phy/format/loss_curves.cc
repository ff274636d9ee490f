// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/format/packet_format.h"

#include <cmath>

// Our receiver's loss in white noise, missed preambles and headers included.

namespace gr::hamnet70::phy {
namespace {

/// Fitted to "hamnet70 sim modem" for frames of 20 to 1500 bytes. The figures hold at 256 bytes; an
/// octave is a doubling of the length.
struct StandardCurve {
    double one_tenth_db; ///< the Es/N0 at which one frame in ten is lost
    double db_per_octave;
    double db_per_decade; ///< how much more Es/N0 loses a tenth as many
};

constexpr std::array<StandardCurve, standard_modcods.size()> standard_curves{ {
    { 5.07, 0.25, 0.44 },
    { 11.05, 0.25, 0.44 },
} };

double octaves_of(size_t frame_bytes)
{
    return std::log2(static_cast<double>(std::max<size_t>(frame_bytes, 8)) / 256);
}

double standard_loss(Modcod modcod, size_t frame_bytes, double esn0_db)
{
    // Longer frames have steeper curves.
    const double db_per_decade =
        standard_curves[modcod.index()].db_per_decade * std::exp2(-0.22 * octaves_of(frame_bytes));
    const double data_errors =
        0.105 * std::pow(10, (threshold_db(modcod, frame_bytes) - esn0_db) / db_per_decade);
    // The header's code is weaker than the data's, so it sets the floor for QPSK.
    const double header_errors = 1.5 * std::exp(-1.5 * std::pow(10, esn0_db / 10));
    return -std::expm1(-data_errors - header_errors);
}

/// A rung's figure at each of these frame lengths. Between them it is straight over the octaves.
constexpr std::array<size_t, 5> measured_bytes{ 8, 24, 80, 400, 1500 };
using ByLength = std::array<double, measured_bytes.size()>;

/// The Es/N0 for 10% loss, as lib/bench/phy/ladder_curves.py prints it.
constexpr std::array<ByLength, ladder_modcods.size()> ladder_thresholds_db{ {
    { -3.28, -2.87, -2.92, -3.00, -3.10 }, // qpsk-1/4
    { -2.73, -2.10, -2.04, -2.23, -2.20 }, // qpsk-3/10
    { -1.70, -1.02, -0.85, -1.07, -1.16 }, // qpsk-3/8
    { -0.90, -0.09, 0.09, -0.04, -0.10 },  // qpsk-4/9
    { -0.34, 0.66, 0.81, 0.70, 0.60 },     // qpsk-1/2
    { 0.73, 1.68, 2.04, 1.96, 1.93 },      // qpsk-3/5
    { 1.33, 2.44, 2.76, 2.79, 2.78 },      // qpsk-2/3
    { 2.05, 3.23, 3.87, 3.86, 3.82 },      // qpsk-3/4
    { 3.68, 4.79, 5.03, 4.91, 5.07 },      // 16qam-4/9
    { 4.36, 5.63, 5.88, 5.83, 5.97 },      // 16qam-1/2
    { 5.34, 6.62, 7.07, 6.98, 6.94 },      // 16qam-4/7
    { 6.36, 7.96, 8.43, 8.50, 8.44 },      // 16qam-2/3
    { 7.31, 9.06, 9.80, 9.84, 9.77 },      // 16qam-3/4
    { 8.21, 10.14, 11.08, 11.21, 11.15 },  // 16qam-5/6
    { 9.58, 11.29, 12.01, 12.01, 12.08 },  // 64qam-3/5
    { 10.55, 12.62, 13.32, 13.33, 13.25 }, // 64qam-2/3
    { 11.47, 13.87, 14.82, 14.94, 15.02 }, // 64qam-3/4
    { 12.45, 15.45, 16.40, 16.64, 16.58 }, // 64qam-5/6
    { 14.24, 16.89, 17.91, 18.01, 17.99 }, // 256qam-2/3
    { 14.98, 17.50, 18.94, 19.07, 18.96 }, // 256qam-5/7
    { 15.76, 19.23, 20.51, 20.72, 20.62 }, // 256qam-7/9
    { 16.66, 20.31, 21.78, 21.91, 21.89 }, // 256qam-5/6
    { 17.49, 21.46, 22.78, 23.07, 22.99 }, // 256qam-7/8
} };

/// The loss falls like the tail of a normal distribution, with this deviation.
constexpr ByLength ladder_spreads_db{ 1.0, 0.8, 0.47, 0.27, 0.14 };

double at_length(const ByLength& figures, size_t frame_bytes)
{
    const auto above =
        std::lower_bound(measured_bytes.begin() + 1, measured_bytes.end() - 1, frame_bytes);
    const size_t index = above - measured_bytes.begin();
    const double from = octaves_of(above[-1]);
    const double share =
        std::min((octaves_of(frame_bytes) - from) / (octaves_of(*above) - from), 1.0);
    return std::lerp(figures[index - 1], figures[index], share);
}

double ladder_loss(Modcod modcod, size_t frame_bytes, double esn0_db)
{
    constexpr double one_tenth_deviations = 1.2816;
    const double deviations = one_tenth_deviations + (esn0_db - threshold_db(modcod, frame_bytes)) /
                                                         at_length(ladder_spreads_db, frame_bytes);
    // Missed heads are part of the thresholds, but fall more slowly on each form's lowest rung.
    const double missed = head_form(modcod) == HeadForm::robust
                              ? 0.05 * std::pow(10, -(esn0_db + 3) / 1.25)
                              : 0.13 * std::pow(10, -(esn0_db - 2) / 1.1);
    return std::max(std::erfc(deviations / std::sqrt(2)) / 2, std::min(missed, 1.0));
}

} // namespace

double threshold_db(Modcod modcod, size_t frame_bytes)
{
    if (is_ladder(modcod))
        return at_length(ladder_thresholds_db[rung_of(modcod)], frame_bytes);
    const StandardCurve& curve = standard_curves[modcod.index()];
    return curve.one_tenth_db + curve.db_per_octave * octaves_of(frame_bytes);
}

double frame_loss(Modcod modcod, size_t frame_bytes, double esn0_db)
{
    return (is_ladder(modcod) ? ladder_loss : standard_loss)(modcod, frame_bytes, esn0_db);
}

} // namespace gr::hamnet70::phy
