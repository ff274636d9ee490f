// SPDX-License-Identifier: GPL-3.0-or-later
#include "frames/frame_printer.h"

#include "cli/units.h"
#include "frames/frame_summary.h"

#include <cmath>
#include <fmt/core.h>

namespace gr::hamnet70::app {
namespace {

constexpr size_t max_listed_stations = 64;
constexpr std::string_view unreadable = "too short for its link header";

/// JSON has no words for infinity and NaN.
double finite(double value) { return std::isfinite(value) ? value : 0; }

/// Addresses and summaries are made of characters that need no escaping.
std::string
json_line(ByteView bytes, const std::optional<link::Frame>& frame, const phy::SignalReport& signal)
{
    const std::string link_fields =
        frame ? fmt::format(R"("type":"{}","src":"{}","dst":"{}","tx_request":{},"tx_seq":{},)"
                            R"("rx_seq":{},"summary":"{}")",
                            name_of(frame->type), frame->src.to_string(), frame->dst.to_string(),
                            frame->tx_request, frame->tx_sequence, frame->rx_sequence,
                            summarise(*frame))
              : fmt::format(R"("type":"malformed","src":null,"dst":null,"tx_request":null,)"
                            R"("tx_seq":null,"rx_seq":null,"summary":"{}")",
                            unreadable);
    return fmt::format(R"({{"time_s":{:.6f},"duration_s":{:.6f},"modcod":"{}","esn0_db":{:.2f},)"
                       R"("cfo_hz":{:.1f},"level_dbfs":{:.2f},{},"frame":"{}"}})"
                       "\n",
                       finite(signal.time_s), finite(signal.duration_s), signal.modcod->name,
                       finite(signal.esn0_db), finite(signal.cfo_hz), finite(signal.level_dbfs),
                       link_fields, to_hex(bytes));
}

std::string readable_line(ByteView bytes,
                          const std::optional<link::Frame>& frame,
                          const phy::SignalReport& signal)
{
    const std::string header =
        frame ? fmt::format("{:>9} > {:<9} {:<14} tx {:<2} rx {:<2} {}", frame->src.to_string(),
                            frame->dst.to_string(), name_of(frame->type), frame->tx_sequence,
                            frame->rx_sequence, frame->tx_request ? "over" : "")
              : fmt::format("{:>9} > {:<9} malformed", "?", "?");
    return fmt::format("{:10.4f} s {:<53} {:>10} {:5.1f} dB {:+6} Hz {:4} B  {}\n", signal.time_s,
                       header, signal.modcod->name, signal.esn0_db, std::lround(signal.cfo_hz),
                       bytes.size(), frame ? summarise(*frame) : unreadable);
}

} // namespace

void FramePrinter::Totals::add(ByteView frame, const phy::SignalReport& signal)
{
    frames++;
    bytes += frame.size();
    esn0_sum_db += signal.esn0_db;
    cfo_sum_hz += signal.cfo_hz;
}

FramePrinter::FramePrinter(FrameStyle style) : d_style(style), d_out("-") {}

void FramePrinter::print(ByteView bytes, const phy::SignalReport& signal)
{
    const auto frame = link::parse_frame(bytes);
    d_all.add(bytes, signal);
    if (frame && (d_stations.size() < max_listed_stations || d_stations.contains(frame->src)))
        d_stations[frame->src].add(bytes, signal);
    else
        d_unlisted.add(bytes, signal);
    d_out.write(d_style == FrameStyle::json ? json_line(bytes, frame, signal)
                                            : readable_line(bytes, frame, signal));
}

void FramePrinter::print_totals(double seconds, uint64_t crc_failures)
{
    const auto print_row = [&](const std::string& name, const Totals& totals) {
        const auto count = static_cast<double>(totals.frames);
        d_out.write(fmt::format("  {:<12} {:>7} {:>10} {:>7.1f} dB {:>+7} Hz\n", name,
                                totals.frames, totals.bytes, totals.esn0_sum_db / count,
                                std::lround(totals.cfo_sum_hz / count)));
    };
    if (d_style == FrameStyle::readable) {
        d_out.write(fmt::format("{}{}, {} in {:.3f} s; {} with a bad CRC\n",
                                d_all.frames > 0 ? "\n" : "", counted(d_all.frames, "frame"),
                                counted(d_all.bytes, "byte"), seconds,
                                counted(crc_failures, "packet")));
        if (d_all.frames > 0)
            d_out.write(fmt::format("  {:<12} {:>7} {:>10} {:>10} {:>10}\n", "from", "frames",
                                    "bytes", "Es/N0", "offset"));
        for (const auto& [address, totals] : d_stations)
            print_row(address.to_string(), totals);
        if (d_unlisted.frames > 0)
            print_row("(others)", d_unlisted);
    }
    flush();
}

} // namespace gr::hamnet70::app
