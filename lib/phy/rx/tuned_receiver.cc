// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/rx/tuned_receiver.h"

#include <liquid/liquid.h> // after <complex>

namespace gr::hamnet70::phy {
namespace {

constexpr unsigned doubler_delay = 12; // input samples; flat to 0.41 of the input rate
constexpr float doubler_stop_band_db = 70;

bool needs_doubling(const ReceiverConfig& config)
{
    return config.sample_rate_hz < min_samples_per_symbol * config.symbol_rate_hz;
}

ReceiverConfig tuned(ReceiverConfig config, const Channel& channel)
{
    config.sample_rate_hz *= needs_doubling(config) ? 2 : 1;
    config.offset_hz = channel.offset_hz();
    return config;
}

ReceiverCallbacks with_time_added(const ReceiverCallbacks& outer, double start_s)
{
    ReceiverCallbacks inner;
    if (outer.on_frame)
        inner.on_frame = [=](ReceivedFrame frame) {
            frame.signal.time_s += start_s;
            outer.on_frame(frame);
        };
    if (outer.on_packet_start)
        inner.on_packet_start = [=](SignalReport signal, double remaining_s) {
            signal.time_s += start_s;
            outer.on_packet_start(signal, remaining_s);
        };
    if (outer.on_packet_lost)
        inner.on_packet_lost = [=](SignalReport signal) {
            signal.time_s += start_s;
            outer.on_packet_lost(signal);
        };
    if (outer.on_packet)
        inner.on_packet = [=](HeardPacket packet) {
            packet.signal.time_s += start_s;
            outer.on_packet(packet);
        };
    return inner;
}

} // namespace

void swap_iq(SampleView in, Sample* out)
{
    for (const Sample sample : in)
        *out++ = { sample.imag(), sample.real() };
}

TunedReceiver::TunedReceiver(const ReceiverConfig& config,
                             const Channel& channel,
                             double start_s,
                             const ReceiverCallbacks& callbacks)
    : d_channel(channel),
      d_doubler(needs_doubling(config)
                    ? firinterp_crcf_create_kaiser(2, doubler_delay, doubler_stop_band_db)
                    : nullptr,
                firinterp_crcf_destroy),
      d_receiver(tuned(config, channel),
                 with_time_added(callbacks,
                                 start_s - (d_doubler ? doubler_delay / config.sample_rate_hz : 0)))
{
}

void TunedReceiver::process(SampleView samples)
{
    constexpr size_t piece = 8192; // stays in the cache
    for (size_t at = 0; at < samples.size(); at += piece)
        process_piece(samples.subspan(at, std::min(piece, samples.size() - at)));
}

void TunedReceiver::process_piece(SampleView samples)
{
    if (d_channel.swapped) {
        d_copy.resize(samples.size());
        swap_iq(samples, d_copy.data());
        samples = d_copy;
    }
    if (d_doubler) {
        d_doubled.resize(2 * samples.size());
        for (size_t i = 0; i < samples.size(); i++)
            firinterp_crcf_execute(d_doubler.get(), samples[i], &d_doubled[2 * i]);
        samples = d_doubled;
    }
    d_receiver.process(samples);
}

void TunedReceiver::flush()
{
    if (d_doubler)
        process_piece(Samples(doubler_delay));
    d_receiver.flush();
}

} // namespace gr::hamnet70::phy
