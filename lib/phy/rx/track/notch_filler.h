// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/rx/track/demodulator.h"
#include "phy/rx/track/predictive_search.h"

namespace gr::hamnet70::phy {

/// Repairs symbols whose errors crowd into a narrow band: where BandExciser has cut a notch, where
/// a carrier was too weak to be noticed under the signal, or too unsteady to be subtracted well.
/// Such errors can be foretold from the ones before, starting with those of the preamble.
class NotchFiller
{
public:
    NotchFiller();

    /// Takes the symbols of the preamble and the header, and changes the header's if the
    /// preamble's errors are clearly not white.
    void fill_header(std::span<Sample> symbols);

    /// For data in the convolutional code, whose trellis guides the decisions.
    /// False if the errors are white, or too large whatever their colour.
    bool fill(const Baseband& baseband,
              const Header& header,
              const Demodulation& damaged,
              Demodulation& repaired);

private:
    bool is_coloured(size_t count);
    std::optional<float> search(SampleView received, const Header& header, bool look_ahead);

    PredictorFit d_preamble_fit;
    PredictorFit d_running_fit;
    PredictiveSearch d_search;
    Samples d_errors; ///< zeros, the known symbols', the data's, and zeros again
    Sample d_gain;
};

} // namespace gr::hamnet70::phy
