// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/radio/identifier.h"

#include "phy/tx/transmitter.h"

#include <numeric>

namespace gr::hamnet70::io {
namespace {

constexpr size_t samples_for_amplitude = 4096;

float amplitude_of(phy::SampleView burst)
{
    const size_t count = std::min(burst.size(), samples_for_amplitude);
    const phy::SampleView middle = burst.subspan((burst.size() - count) / 2, count);
    const float energy = std::transform_reduce(middle.begin(), middle.end(), 0.0F, std::plus(),
                                               [](phy::Sample value) { return std::norm(value); });
    return std::clamp(std::sqrt(energy / static_cast<float>(count)), 0.001F,
                      phy::TransmitterConfig().amplitude);
}

} // namespace

Identifier::Identifier(const RadioPlan& plan) : d_config(plan.config)
{
    if (d_config.identify && !d_config.receive_only && !d_config.callsign.empty())
        d_frame = link::identification_frame(d_config.callsign);
}

std::optional<phy::Samples> Identifier::precede(phy::SampleView burst, Time now)
{
    if (!d_frame)
        return std::nullopt;
    d_amplitude = amplitude_of(burst);
    std::optional<phy::Samples> both;
    if (d_timer.due(now)) {
        both = modulate(false);
        both->insert(both->end(), burst.begin(), burst.end());
        d_timer.identified();
    }
    d_timer.transmitted(now);
    return both;
}

phy::Samples Identifier::alone()
{
    d_timer.identified();
    return modulate(true);
}

phy::Samples Identifier::modulate(bool ends_burst) const
{
    link::Frame frame = *d_frame;
    frame.tx_request = ends_burst;
    const phy::Packet packet{ link::serialise(frame), phy::Modcod::qpsk };
    return phy::Transmitter({ .sample_rate_hz = d_config.sample_rate,
                              .symbol_rate_hz = d_config.symbol_rate,
                              .amplitude = d_amplitude })
        .burst({ &packet, 1 });
}

} // namespace gr::hamnet70::io
