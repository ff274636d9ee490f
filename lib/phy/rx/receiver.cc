// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/rx/receiver.h"

#include "phy/rx/decode/packet_decoder.h"
#include "phy/rx/detect/preamble_finder.h"

namespace gr::hamnet70::phy {
namespace {

/// Bounds the buffers whatever the caller hands over, and keeps them in the cache.
constexpr size_t piece_samples = 2048;

} // namespace

struct Receiver::Stages {
    Stages(const ReceiverConfig& config, ReceiverCallbacks to_call)
        : channel{ config.sample_rate_hz, config.symbol_rate_hz, config.offset_hz },
          keep_symbols(config.keep_symbols),
          callbacks(std::move(to_call)),
          decoder(config.symbol_rate_hz)
    {
        restart();
    }

    /// Begins a stream that has no connection with the samples before it, but continues their time.
    void restart(std::optional<Cleaner::Memory> memory = {})
    {
        counters.bad_samples += finder ? finder->bad_samples() : 0;
        start_s = static_cast<double>(samples_taken) / channel.sample_rate_hz;
        finder.emplace(channel, std::move(memory));
        collector.emplace(
            channel.symbol_rate_hz,
            PacketCollector::Callbacks{
                .on_header = [this](const Arrival& arrival,
                                    double left) { announce(arrival, left); },
                .on_bad_header = [this] { counters.bad_headers++; },
                .on_complete = [this](const Arrival& arrival,
                                      const PacketSamples& samples) { decode(arrival, samples); },
                .on_abandoned =
                    [this](const Arrival& arrival) {
                        conclude({ .frame_bytes = arrival.header.frame_bytes,
                                   .signal = arrival.report(channel.symbol_rate_hz) });
                    },
                .on_found_by_sweep = [this] { counters.preambles++; },
            });
    }

    void process(SampleView samples)
    {
        while (!samples.empty()) {
            const SampleView piece = samples.first(std::min(samples.size(), piece_samples));
            samples = samples.subspan(piece.size());
            const PreambleFinder::Output& found = finder->process(piece);
            counters.preambles += found.acquisitions.size();
            collector->process(found.channel, found.removed, found.acquisitions);
        }
    }

    SignalReport dated(SignalReport report) const
    {
        report.time_s = std::max(report.time_s, 0.0) + start_s;
        return report;
    }

    void announce(const Arrival& arrival, double remaining_symbols) const
    {
        if (callbacks.on_packet_start)
            callbacks.on_packet_start(dated(arrival.report(channel.symbol_rate_hz)),
                                      remaining_symbols / channel.symbol_rate_hz);
    }

    void decode(const Arrival& arrival, const PacketSamples& samples)
    {
        const double now = start_s * channel.symbol_rate_hz + arrival.end() / samples_per_symbol;
        PacketDecoder::Result result = decoder.decode(arrival, samples, now);
        counters.frames_rescued += result.rescued ? 1 : 0;
        counters.frames_combined += result.combined ? 1 : 0;
        // Of a packet that broke off, only the preamble tells the truth.
        const bool broken = arrival.overlapped && !result.frame;
        HeardPacket packet{ .ok = result.frame.has_value(),
                            .frame = std::move(result.frame).value_or(Bytes()),
                            .frame_bytes = arrival.header.frame_bytes,
                            .signal = broken ? arrival.report(channel.symbol_rate_hz)
                                             : decoder.report(arrival) };
        if (keep_symbols || callbacks.on_packet)
            decoder.describe(arrival, packet);
        conclude(std::move(packet));
    }

    void conclude(HeardPacket packet)
    {
        packet.signal = dated(packet.signal);
        (packet.ok ? counters.frames : counters.crc_failures)++;
        if (packet.ok && callbacks.on_frame)
            callbacks.on_frame(
                { packet.frame, packet.signal, keep_symbols ? packet.symbols : Samples() });
        if (!packet.ok && callbacks.on_packet_lost)
            callbacks.on_packet_lost(packet.signal);
        if (callbacks.on_packet)
            callbacks.on_packet(packet);
    }

    ChannelConfig channel;
    bool keep_symbols;
    ReceiverCallbacks callbacks;
    std::optional<PreambleFinder> finder;
    std::optional<PacketCollector> collector;
    PacketDecoder decoder;
    ReceiverCounters counters;
    uint64_t samples_taken = 0;
    double start_s = 0;
};

Receiver::Receiver(const ReceiverConfig& config, ReceiverCallbacks callbacks)
    : d_stages(std::make_unique<Stages>(config, std::move(callbacks)))
{
}

Receiver::~Receiver() = default;

void Receiver::process(SampleView samples)
{
    d_stages->samples_taken += samples.size();
    d_stages->process(samples);
}

void Receiver::flush()
{
    Cleaner::Memory memory = d_stages->finder->memory(); // the silence that follows is ours
    d_stages->process(Samples(d_stages->finder->drain_samples()));
    d_stages->collector->finish();
    d_stages->restart(std::move(memory));
}

void Receiver::keep_symbols(bool keep) { d_stages->keep_symbols = keep; }

ReceiverCounters Receiver::counters() const
{
    ReceiverCounters counters = d_stages->counters;
    counters.bad_samples += d_stages->finder->bad_samples();
    return counters;
}

InterferenceReport Receiver::interference() const { return d_stages->finder->interference(); }

} // namespace gr::hamnet70::phy
