// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/fec/ldpc/llr.h"
#include "phy/format/packet_layout.h"
#include "phy/rx/demodulate/equaliser.h"
#include "phy/rx/demodulate/gain_tracker.h"
#include "phy/rx/demodulate/neighbours.h"
#include "phy/rx/demodulate/symbol_clock.h"
#include "phy/rx/demodulate/transmitter_faults.h"

namespace gr::hamnet70::phy {

/// What a whole packet tells of its channel, beyond the acquisition.
struct PacketQuality {
    /// N0 / Es of the steady, flat channel that would carry as much as this one. A fade, a pulse,
    /// an echo or a neighbour thus counts for what it costs, and not by its power.
    double noise = 1;
    double frequency = 0; ///< radians a symbol
    double power = 1;
};

/// One packet of any MODCOD, or a header, from samples to symbols with the noise of each.
///
/// It keeps one estimate of the channel: carrier, gain, echoes, neighbours, the transmitter's
/// faults and the noise. start() makes it from the known symbols, which is enough on a calm
/// channel. Each round of refine() then judges the data symbols, with the decoder's help if there
/// is any, and estimates everything again with what that has added (expectation propagation).
class Demodulator
{
public:
    explicit Demodulator(double symbol_rate_hz) : d_neighbours(symbol_rate_hz) {}

    void start(const PacketSamples& samples, PacketLayout layout);

    /// `priors` is what the decoder tells of each sent bit, in the ladder's order, or empty.
    void refine(std::span<const Llr> priors = {});

    /// Refines without a decoder while that helps, but at most so often. Returns how often.
    int settle(int max_rounds);

    /// Makes quality() exact, by the data symbols of the decoded frame.
    /// Among echoes and neighbours that takes another round, unless it is to be `quick`.
    void confirm(SampleView sent, bool quick);

    /// The data symbols, in the order of the code word.
    const Symbols& symbols() const { return d_data; }
    Mapping mapping() const { return d_layout.mapping; }

    /// Whether nothing but noise has been seen: no echoes, and no interference.
    bool is_calm() const { return !d_echoes.any() && !is_disturbed(); }
    /// Whether neighbours, pulses or blanks have been seen, whose errors are not like noise.
    bool is_disturbed() const { return d_taken > 0 || d_pulsed || d_estimate.blanking.size() > 0; }

    /// The work of a round, in units of that for one symbol on a calm channel.
    double effort() const;

    /// Bits a symbol, as far as the demodulator can tell just now.
    double capacity() const;
    PacketQuality quality();

    /// At each symbol of the packet.
    Samples gain() const;
    const Echoes& echoes() const { return d_echoes; }

private:
    enum class Rows { head, all };

    size_t end() const { return lead_symbols + d_layout.symbols(); }
    bool confirm_echoes();
    void know_head();
    void know_pilots();
    void turn_back(const CarrierPath& carrier);
    void explain(const SplitSamples& raw, size_t rows);
    void separate(Rows rows);
    void weigh();
    void estimate_gain(bool first_try);
    void find_symbols();
    void judge_known();
    void judge_data(std::span<const Llr> priors);
    void believe();

    PacketLayout d_layout{ {}, 0 };
    size_t d_heard = 0; ///< symbols of the arrays that were on hand
    SymbolClock d_clock;
    SplitSamples d_raw; ///< as they came, if that is not what was received
    PacketEstimate d_estimate;
    CarrierPath d_carrier; ///< what has been taken out
    double d_frequency = 0;
    Echoes d_echoes;
    Neighbours d_neighbours;
    TransmitterFaults d_faults;
    Equaliser d_equaliser;
    int d_rounds = 0;
    float d_taken = 0; ///< the share of the residual that went with the neighbours
    bool d_pulsed = false;
    float d_noise_correction = 1;

    Residual d_residual;
    Reals d_weights;
    Symbols d_all;
    Symbols d_data;
    Verdicts d_on_data;
    Verdicts d_on_all;
    Reals d_is_data;
    std::vector<uint32_t> d_pilots;
};

} // namespace gr::hamnet70::phy
