// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/format/header.h"
#include "phy/rx/detect/baseband.h"

namespace gr::hamnet70::phy {

/// Samples after a packet's start that the functions below read.
constexpr int64_t head_span(HeadForm form)
{
    return samples_per_symbol * static_cast<int64_t>(head_symbols(form) + 6);
}

/// Estimates timing, carrier, level and noise again, from all of the form's fixed symbols. Nothing
/// if they are not there.
std::optional<Acquisition>
refine_head(const SampleWindow& window, const Acquisition& rough, HeadForm form, Baseband& scratch);

/// The ladder's header, from its symbols at unit power with noise of the given power.
std::optional<Header> decode_ladder_header(SampleView symbols, float noise, HeadForm form);

} // namespace gr::hamnet70::phy
