// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "io/radio/radio_plan.h"
#include "link/radio/identification.h"

namespace gr::hamnet70::io {

/// Makes the bursts by which a radio identifies itself, whatever else is sent through it.
class Identifier
{
public:
    /// It stays idle if the plan has no callsign, or says not to identify.
    explicit Identifier(const RadioPlan& plan);

    bool is_active() const { return d_frame.has_value(); }
    const link::IdentificationTimer& timer() const { return d_timer; }

    /// Notes a burst that is about to be sent. Returns it with the identification in front if that
    /// is due, and else nothing.
    std::optional<phy::Samples> precede(phy::SampleView burst, Time now);

    /// The identification as a burst of its own, which is then taken to be sent.
    phy::Samples alone();

private:
    phy::Samples modulate(bool ends_burst) const;

    const radio_config d_config;
    std::optional<link::Frame> d_frame;
    link::IdentificationTimer d_timer;
    float d_amplitude = 0; ///< of the last burst, so that an amplifier is driven no harder
};

} // namespace gr::hamnet70::io
