// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/rx/receiver.h"

#include "phy/rx/decode/ladder_decoder.h"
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
          callbacks(std::move(to_call))
    {
        restart();
    }

    /// Begins a stream that has no connection with the samples before it, but continues their time.
    void restart(Cleaner::Memory memory = {})
    {
        counters.bad_samples += finder ? finder->bad_samples() : 0;
        start_s = static_cast<double>(samples_taken) / channel.sample_rate_hz;
        finder.emplace(channel, std::move(memory));
        collector.emplace(PacketCollector::Callbacks{
            .on_header = [this](const Arrival& arrival, double left) { announce(arrival, left); },
            .on_bad_header = [this] { counters.bad_headers++; },
            .on_complete = [this](const Arrival& arrival,
                                  Baseband& samples) { decode(arrival, samples); },
            .on_abandoned =
                [this](const Arrival& arrival) { lose(arrival.report(channel.symbol_rate_hz)); },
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
            collector->process(found.channel, found.acquisitions);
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

    void decode(const Arrival& arrival, Baseband& baseband)
    {
        if (is_ladder(arrival.header.modcod)) {
            decode_ladder(arrival, baseband);
            return;
        }
        PacketDecoder::Result result = decoder.decode(arrival, baseband);
        if (!result.frame) {
            // Decisions on data that did not decode flatter it, so the preamble's figures stand.
            lose(arrival.report(channel.symbol_rate_hz));
            return;
        }
        counters.frames++;
        counters.frames_rescued += result.rescued ? 1 : 0;
        const Demodulation& demodulation = decoder.demodulation();
        if (callbacks.on_frame)
            callbacks.on_frame({ std::move(*result.frame),
                                 dated(report_of(arrival, demodulation, channel.symbol_rate_hz)),
                                 keep_symbols ? demodulation.symbols() : Samples() });
    }

    void decode_ladder(const Arrival& arrival, const Baseband& baseband)
    {
        const double now = start_s * channel.symbol_rate_hz + arrival.end() / samples_per_symbol;
        LadderDecoder::Result result = ladder_decoder.decode(arrival, baseband, now, keep_symbols);
        const SignalReport report = report_of(arrival, result.quality, channel.symbol_rate_hz);
        if (!result.frame) {
            lose(report);
            return;
        }
        counters.frames++;
        counters.frames_rescued += result.rescued ? 1 : 0;
        counters.frames_combined += result.combined ? 1 : 0;
        if (callbacks.on_frame)
            callbacks.on_frame(
                { std::move(*result.frame), dated(report), std::move(result.symbols) });
    }

    void lose(const SignalReport& report)
    {
        counters.crc_failures++;
        if (callbacks.on_packet_lost)
            callbacks.on_packet_lost(dated(report));
    }

    ChannelConfig channel;
    bool keep_symbols;
    ReceiverCallbacks callbacks;
    std::optional<PreambleFinder> finder;
    std::optional<PacketCollector> collector;
    PacketDecoder decoder;
    LadderDecoder ladder_decoder;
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
