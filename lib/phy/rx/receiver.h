// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/rx/clean/interference.h"
#include "phy/rx/decode/heard_packet.h"

#include <functional>
#include <memory>

namespace gr::hamnet70::phy {

struct ReceiverConfig {
    double sample_rate_hz = default_sample_rate_hz;
    double symbol_rate_hz = default_symbol_rate_hz;
    double offset_hz = 0; ///< where the channel lies in the input
    bool keep_symbols = false;
};

/// Called from within process() and flush(). Any of them may be empty.
struct ReceiverCallbacks {
    std::function<void(const ReceivedFrame&)> on_frame;
    /// Carrier sense: a header was read, and the packet lasts so many seconds longer.
    std::function<void(const SignalReport&, double remaining_s)> on_packet_start;
    /// A packet that had a header did not pass its CRC.
    std::function<void(const SignalReport&)> on_packet_lost;
    /// Every packet that had a header, after one of on_frame and on_packet_lost. It costs time.
    std::function<void(const HeardPacket&)> on_packet;
};

/// Samples to frames, in bounded memory. The frames do not depend on how the input is cut up.
class Receiver
{
public:
    /// Throws std::invalid_argument for rates that cannot work.
    Receiver(const ReceiverConfig& config, ReceiverCallbacks callbacks);
    ~Receiver();

    void process(SampleView samples);

    /// The input ends or breaks here: decodes what is pending. More input may follow.
    void flush();

    /// Changes the config's setting of that name.
    void keep_symbols(bool keep);

    ReceiverCounters counters() const;
    InterferenceReport interference() const;

private:
    struct Stages;
    std::unique_ptr<Stages> d_stages;
};

} // namespace gr::hamnet70::phy
