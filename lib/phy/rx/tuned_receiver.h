// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/rx/receiver.h"

struct firinterp_crcf_s;

namespace gr::hamnet70::phy {

/// Where and how a recording holds the signal.
struct Channel {
    double position_hz = 0; ///< in the samples as they are stored
    bool swapped = false;   ///< I and Q, which mirrors the spectrum

    /// As it was on the air.
    double offset_hz() const { return swapped ? -position_hz : position_hz; }
};

/// Exchanges I and Q. `out` may be `in`.
void swap_iq(SampleView in, Sample* out);

/// A Receiver for samples as recordings have them: perhaps with I and Q swapped, and perhaps at
/// a sound card's rate of less than two a symbol.
class TunedReceiver
{
public:
    /// The signal's 1.2, and room for the filter that doubles the rate.
    static constexpr double lowest_samples_per_symbol = 1.6;

    /// The channel takes the place of the configuration's offset. Times count from `start_s`.
    TunedReceiver(const ReceiverConfig& config,
                  const Channel& channel,
                  double start_s,
                  const ReceiverCallbacks& callbacks);

    void process(SampleView samples);
    void flush();

    const Channel& channel() const { return d_channel; }
    ReceiverCounters counters() const { return d_receiver.counters(); }
    InterferenceReport interference() const { return d_receiver.interference(); }

private:
    void process_piece(SampleView samples);

    Channel d_channel;
    std::unique_ptr<firinterp_crcf_s, int (*)(firinterp_crcf_s*)> d_doubler;
    Receiver d_receiver;
    Samples d_copy;
    Samples d_doubled;
};

} // namespace gr::hamnet70::phy
