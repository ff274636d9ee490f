// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/format/header.h"
#include "phy/rx/demodulate/demodulator.h"

namespace gr::hamnet70::phy {

/// Estimates timing, carrier, level and noise again, from all of the form's fixed symbols. Nothing
/// if they are not there.
std::optional<Acquisition>
refine_head(const PacketSamples& rough, HeadForm form, Baseband& scratch);

/// The ladder's header, from its symbols at unit power with noise of the given power.
std::optional<Header> decode_ladder_header(SampleView symbols, float noise, HeadForm form);

/// Reads headers straight from the matched filter, and through the demodulator where echoes or
/// neighbours are in the way.
class HeaderReader
{
public:
    explicit HeaderReader(double symbol_rate_hz) : d_demodulator(symbol_rate_hz) {}

    HeaderReading read_standard(const PacketSamples& samples);
    std::optional<Header> read_ladder(const PacketSamples& samples, HeadForm form);

private:
    Samples filtered(const PacketSamples& samples, size_t first, size_t count);
    float demodulated(Samples& symbols) const;

    Baseband d_baseband;
    Demodulator d_demodulator;
};

} // namespace gr::hamnet70::phy
