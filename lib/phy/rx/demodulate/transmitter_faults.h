// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/rx/demodulate/packet_estimate.h"

namespace gr::hamnet70::phy {

/// What a cheap transmitter adds to each symbol: its mirror image, through I/Q imbalance, and a
/// constant, through carrier leak.
struct TransmitterFaults {
    Pair image{};
    Pair leak{};

    bool any() const { return norm(image) + norm(leak) > 0; }

    /// Improves them from an estimate whose sent symbols have the faults as they are, and changes
    /// those symbols to match. The weights are the inverse of each error's power. A fault is taken
    /// up only if it stands clear of chance.
    void fit(PacketEstimate& estimate, const Reals& weights);
};

inline Pair with_faults(Pair symbol, Pair image, Pair leak)
{
    return symbol + image * conj(symbol) + leak;
}

inline Pair without_faults(Pair symbol, Pair image, Pair leak)
{
    return 1 / (1 - norm(image)) * (symbol - leak - image * conj(symbol - leak));
}

} // namespace gr::hamnet70::phy
