// SPDX-License-Identifier: GPL-3.0-or-later
#include "sim/channel/modem_trial.h"

#include "common/require.h"
#include "phy/format/header.h"
#include "phy/rx/receiver.h"
#include "sim/channel/burst_channel.h"

#include <deque>

namespace gr::hamnet70::sim {

ModemTrialResult run(const ModemTrial& trial)
{
    require_range("bytes", static_cast<double>(trial.frame_bytes), phy::shortest_frame_bytes,
                  static_cast<double>(trial.modcod->max_frame_bytes));
    require_range("esn0", trial.esn0_db, -100, 100);
    require_range("symbol-rate", trial.symbol_rate_hz, 1e3, 2e6);
    require_range("cfo", trial.max_cfo_hz, 0, trial.symbol_rate_hz);
    require_range("clock", trial.max_clock_ppm, 0, 10'000);

    // The bursts are made as for the default symbol rate, and played faster or slower.
    const double speed = trial.symbol_rate_hz / phy::default_symbol_rate_hz;
    const double sample_rate_hz = speed * phy::default_sample_rate_hz;
    BurstChannel channel(trial.seed);
    Interferer interferer(sample_rate_hz, 1, static_cast<uint32_t>(trial.seed));
    interferer.configure(trial.interference);
    // A receiver that suspects interference holds samples back, so a frame may come bursts later.
    struct Burst {
        double start_s;
        Bytes frame;
        double cfo_hz;
    };
    constexpr size_t remembered = 16;
    std::deque<Burst> recent; // the newest first
    uint64_t samples_sent = 0;
    ModemTrialResult result;
    uint64_t right = 0;
    const auto on_frame = [&](const phy::ReceivedFrame& received) {
        const auto burst = std::find_if(recent.begin(), recent.end(), [&](const Burst& sent) {
            return sent.start_s <= received.signal.time_s;
        });
        if (burst == recent.end() || received.frame != burst->frame) {
            result.wrong++;
            return;
        }
        right++;
        result.esn0_error_db += std::pow(received.signal.esn0_db - trial.esn0_db, 2);
        result.cfo_error_hz += std::pow(received.signal.cfo_hz - burst->cfo_hz, 2);
    };
    phy::Receiver receiver({ sample_rate_hz, trial.symbol_rate_hz }, { .on_frame = on_frame });
    while (result.sent < trial.frames && result.lost < trial.enough_lost) {
        const phy::Packet packet = channel.random_packet(trial.modcod, trial.frame_bytes);
        const Impairments impairments =
            channel.random_impairments(trial.max_cfo_hz / speed, trial.max_clock_ppm);
        phy::Samples samples = channel.burst({ &packet, 1 }, impairments);
        const auto place = static_cast<uint32_t>((trial.seed << 20) + result.sent);
        Multipath(trial.multipath, sample_rate_hz, trial.symbol_rate_hz, place).apply(0, samples);
        channel.add_noise(samples, trial.esn0_db);
        interferer.add_to(samples);
        recent.push_front({ static_cast<double>(samples_sent) / sample_rate_hz, packet.frame,
                            speed * impairments.cfo_hz });
        recent.resize(std::min(recent.size(), remembered));
        samples_sent += samples.size();
        receiver.process(samples);
        result.lost = ++result.sent - right;
    }
    receiver.flush();
    result.lost = result.sent - right;
    const auto symbols =
        static_cast<double>(result.sent * phy::packet_symbols(trial.frame_bytes, trial.modcod));
    result.kbit_per_s = static_cast<double>(8 * right * trial.frame_bytes) /
                        std::max(symbols, 1.0) * trial.symbol_rate_hz / 1e3;
    result.rescued = receiver.counters().frames_rescued;
    result.damaged = receiver.counters().crc_failures + result.rescued;
    for (double* error : { &result.esn0_error_db, &result.cfo_error_hz })
        *error = std::sqrt(*error / static_cast<double>(std::max<uint64_t>(right, 1)));
    return result;
}

} // namespace gr::hamnet70::sim
