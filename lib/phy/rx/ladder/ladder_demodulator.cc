// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/rx/ladder/ladder_demodulator.h"

#include "phy/rx/ladder/noise_profile.h"
#include "phy/rx/ladder/symbol_clock.h"
#include "phy/rx/ladder/tone_search.h"

namespace gr::hamnet70::phy {

LadderDemodulator::LadderDemodulator(const Baseband& baseband, const Header& header, float noise)
    : d_mapping(header.modcod->mapping), d_layout(header)
{
    sample_packet(baseband, header.packet_symbols(), noise, d_estimate);
    d_estimate.gain.assign(d_estimate.size(), 1);
    d_estimate.sent = d_layout.known;
    d_estimate.doubt.assign(d_estimate.size(), 0);
    for (const size_t place : d_layout.places)
        d_estimate.doubt[place] = 1;
    guess_noise(d_estimate, noise);

    d_carrier = find_carrier(d_estimate);
    turn(d_estimate.received, 0, -d_carrier.frequency, -d_carrier.drift);
    d_raw = d_estimate.received;
    fit_channel();
    fit_echoes(head_symbols(header.modcod));
    if (d_has_echoes || std::abs(d_estimate.noise_floor - noise) > noise / 3)
        fit_channel(); // the head was no guide to the rest
    assess();

    for (int round = d_has_echoes ? 2 : 1; round > 0; round--) {
        infer_symbols(d_estimate, d_layout, d_mapping, {});
        if (d_has_echoes)
            fit_echoes(d_estimate.size());
        measure_noise(d_estimate); // first, so that pulses among the data do not pull the gain
        track_gain(d_estimate);
    }
}

void LadderDemodulator::refine(std::span<const Llr> priors)
{
    infer_symbols(d_estimate, d_layout, d_mapping, priors);
    fit_echoes(d_estimate.size());
    fit_channel();
}

void LadderDemodulator::confirm(Samples sent)
{
    d_estimate.sent = std::move(sent);
    d_estimate.doubt.assign(d_estimate.size(), 0);
    measure_noise(d_estimate);
    fit_echoes(d_estimate.size());
    fit_channel();
    assess();
}

void LadderDemodulator::fit_channel()
{
    track_gain(d_estimate);
    measure_noise(d_estimate);
}

void LadderDemodulator::fit_echoes(size_t rows)
{
    // Enough to show any echo that matters, or else to make the estimate's own error negligible.
    const size_t enough = d_has_echoes ? 3072 : 512;
    d_has_echoes = d_echoes.learn(d_raw, d_estimate, std::min(rows, enough));
    if (d_has_echoes)
        d_echoes.equalise(d_raw, d_estimate);
}

void LadderDemodulator::assess()
{
    const auto bounded = [](double value) { return value > 1e-6 ? std::min(value, 1e6) : 1e-6; };
    d_quality = { .noise = 1 / bounded(effective_esn0(d_estimate)),
                  .frequency = d_carrier.frequency +
                               d_carrier.drift * static_cast<double>(d_estimate.size()) / 2,
                  .power = bounded(mean_power(d_estimate.gain)) };
}

Samples LadderDemodulator::data_symbols() const
{
    Samples symbols;
    symbols.reserve(d_layout.places.size());
    for (const size_t k : d_layout.places)
        symbols.push_back(times(d_estimate.received[k], std::conj(d_estimate.gain[k])) /
                          (std::norm(d_estimate.gain[k]) + 1e-12F));
    return symbols;
}

} // namespace gr::hamnet70::phy
