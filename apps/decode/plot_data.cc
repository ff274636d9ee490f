// SPDX-License-Identifier: GPL-3.0-or-later
#include "decode/plot_data.h"

#include "frames/frame_summary.h"

namespace gr::hamnet70::app {
namespace {

constexpr size_t max_marks = 4000;
constexpr size_t max_symbols = 4000;

size_t spectrogram_rows(double samples_per_symbol) { return samples_per_symbol <= 8 ? 128 : 512; }

} // namespace

PlotData::PlotData(const io::Tuning& first_tuning, double symbol_rate)
    : tuning(first_tuning),
      symbol_rate_hz(symbol_rate),
      spectrogram(*tuning.rate_hz, spectrogram_rows(*tuning.rate_hz / symbol_rate))
{
}

void PlotData::add_samples(phy::SampleView samples, double time_s, double rate_hz)
{
    duration_s = time_s + static_cast<double>(samples.size()) / rate_hz;
    if (rate_hz == tuning.rate_hz)
        spectrogram.add(samples, time_s);
}

size_t PlotData::row_of(const std::string& name)
{
    for (size_t row = 0; row < stations.size(); row++)
        if (stations[row].name == name)
            return row;
    if (stations.size() < max_rows)
        stations.push_back({ name });
    else
        stations.back().name = "(others)";
    return stations.size() - 1;
}

void PlotData::add_frame(const phy::ReceivedFrame& received, const phy::Channel& channel)
{
    const phy::SignalReport& signal = received.signal;
    auto frame = link::parse_link_frame(received.frame);
    if (frame)
        d_address_book.resolve(*frame);
    const size_t row = row_of(frame ? frame->src.to_string() : "(malformed)");
    stations[row].frames++;
    stations[row].esn0_sum_db += signal.esn0_db;
    stations[row].cfo_sum_hz += signal.cfo_hz;
    add_mark(
        { signal, channel.offset_hz() + signal.cfo_hz, row,
          frame ? frame->src.to_string() + " > " + frame->dst.to_string() + ": " + summarise(*frame)
                : "malformed frame" });

    Constellation& constellation = constellations[signal.modcod];
    constellation.frames++;
    for (const phy::Sample symbol : received.symbols) {
        const auto slot =
            std::uniform_int_distribution<uint64_t>(0, constellation.offered++)(d_random);
        if (constellation.symbols.size() < max_symbols)
            constellation.symbols.push_back(symbol);
        else if (slot < max_symbols)
            constellation.symbols[slot] = symbol;
    }
}

void PlotData::add_lost_packet(const phy::SignalReport& signal, const phy::Channel& channel)
{
    add_mark({ signal, channel.offset_hz() + signal.cfo_hz, std::nullopt, "bad CRC" });
}

/// Thins at random, since taking every other one could leave out one end of a conversation.
void PlotData::add_mark(Mark mark)
{
    if (marks.size() == max_marks) {
        std::erase_if(marks, [&](const Mark&) { return std::bernoulli_distribution()(d_random); });
        packets_per_mark *= 2;
    }
    if (d_random() % packets_per_mark == 0)
        marks.push_back(std::move(mark));
}

void PlotData::forget_packets_from(double time_s)
{
    std::erase_if(marks, [&](const Mark& mark) { return mark.signal.time_s >= time_s; });
}

} // namespace gr::hamnet70::app
