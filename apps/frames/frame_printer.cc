// SPDX-License-Identifier: GPL-3.0-or-later
#include "frames/frame_printer.h"

#include "cli/units.h"

#include <cmath>
#include <fmt/core.h>
#include <nlohmann/json.hpp>

namespace gr::hamnet70::app {
namespace {

using Json = nlohmann::ordered_json;

constexpr size_t max_listed_stations = 1024;

/// JSON has no words for infinity and NaN.
double finite(double value) { return std::isfinite(value) ? value : 0; }

std::string summary_of(const FrameReading& heard)
{
    if (heard.frame)
        return summarise(*heard.frame);
    return heard.kind == FrameKind::failed ? "bad CRC" : "too short for its link header";
}

std::string_view type_of(const FrameReading& heard)
{
    if (heard.frame)
        return name_of(heard.frame->type);
    return heard.kind == FrameKind::failed ? "failed" : "malformed";
}

template <typename Value>
Json or_null(const std::optional<Value>& value)
{
    return value ? Json(*value) : Json();
}

Json or_null(const std::string& text) { return text.empty() ? Json() : Json(text); }

/// The key that only a mesh packet or a DMR burst has, with its comma.
std::string payload_fields(const link::Frame& frame)
{
    if (const auto mesh = mesh_in(frame))
        return R"("mesh":)" +
               Json{
                   { "type", name(mesh->type) },
                   { "callsign", or_null(mesh->callsign) },
                   { "source", or_null(mesh->source) },
                   { "destination", or_null(mesh->destination) },
                   { "channel", or_null(mesh->channel) },
                   { "hops", mesh->hops },
                   { "hops_left", or_null(mesh->hops_left) },
                   { "encrypted", mesh->encrypted },
                   { "text", or_null(mesh->text) }
               }.dump() +
               ",";
    if (const auto burst = dmr_in(frame))
        return fmt::format(R"("dmr":{{"burst":"{}","source":{},"destination":{},"private":{},)"
                           R"("slot":{},"stream_id":{},"repeater_id":{}}},)",
                           burst_kind(*burst), burst->call().src, burst->call().dst,
                           burst->call().is_private, burst->slot(), burst->call().stream_id,
                           burst->repeater_id());
    return "";
}

/// Addresses are made of characters that need no escaping.
std::string json_line(const FrameReading& heard)
{
    const auto& frame = heard.frame;
    const phy::SignalReport& signal = heard.signal;
    const std::string header =
        frame ? fmt::format(R"("src":"{}","dst":"{}","tx_request":{},"tx_seq":{},"rx_seq":{})",
                            frame->src.to_string(), frame->dst.to_string(), frame->tx_request,
                            frame->tx_sequence, frame->rx_sequence)
              : R"("src":null,"dst":null,"tx_request":null,"tx_seq":null,"rx_seq":null)";
    return fmt::format(
        R"({{"time_s":{:.6f},"duration_s":{:.6f},"modcod":"{}","esn0_db":{:.2f},"cfo_hz":{:.1f},)"
        R"("level_dbfs":{:.2f},"type":"{}",{},"kind":"{}","connection":{},"repeat":{},"bytes":{},)"
        R"({}"summary":{},"frame":{}}})"
        "\n",
        finite(signal.time_s), finite(signal.duration_s), signal.modcod->name,
        finite(signal.esn0_db), finite(signal.cfo_hz), finite(signal.level_dbfs), type_of(heard),
        header, name_of(heard.kind), heard.connection ? std::to_string(*heard.connection) : "null",
        heard.is_repeat, heard.size > 0 ? std::to_string(heard.size) : "null",
        frame ? payload_fields(*frame) : "", Json(summary_of(heard)).dump(),
        heard.kind == FrameKind::failed ? "null" : '"' + to_hex(heard.bytes) + '"');
}

/// The header's second byte, by what it means in this frame.
std::string sequence_text(const FrameReading& heard)
{
    const link::Frame& frame = *heard.frame;
    if (heard.connection)
        return fmt::format("conn {}", *heard.connection);
    const bool unused = frame.type == link::FrameType::connectionless ||
                        frame.management() == link::Management::beacon ||
                        frame.management() == link::Management::connection_request ||
                        frame.management() == link::Management::connection_reset;
    return unused && frame.connection_id() == 0
               ? ""
               : fmt::format("tx {:<2} rx {}", frame.tx_sequence, frame.rx_sequence);
}

std::string readable_line(const FrameReading& heard)
{
    const auto& frame = heard.frame;
    const phy::SignalReport& signal = heard.signal;
    const std::string header =
        frame ? fmt::format("{:>9} > {:<9} {:<14} {:<11} {}", frame->src.to_string(),
                            frame->dst.to_string(), type_of(heard), sequence_text(heard),
                            frame->tx_request ? "over" : "")
              : fmt::format("{:>9} > {:<9} {}", "?", "?", type_of(heard));
    return fmt::format("{:10.4f} s {:<53} {:>10} {:5.1f} dB {:+6} Hz {:>4} B  {}{}\n",
                       signal.time_s, header, signal.modcod->name, signal.esn0_db,
                       std::lround(signal.cfo_hz),
                       heard.size > 0 ? std::to_string(heard.size) : "?", summary_of(heard),
                       heard.is_repeat ? " (repeat)" : "");
}

} // namespace

void PrintStyle::add_options(Options& options)
{
    options.flag("json", json, "print one JSON object for each frame, and nothing else")
        .flag("totals", totals_only,
              "print only each station's totals, such as airtime and repeats; also with --json");
}

void FramePrinter::Totals::add(const FrameReading& heard)
{
    frames++;
    bytes += heard.size;
    repeats += heard.is_repeat ? 1 : 0;
    airtime_s += heard.signal.duration_s;
    esn0_sum_db += heard.signal.esn0_db;
    cfo_sum_hz += heard.signal.cfo_hz;
}

void FramePrinter::print(const FrameReading& heard)
{
    if (const auto& frame = heard.frame; heard.kind != FrameKind::failed) {
        const bool listed =
            frame && (d_stations.size() < max_listed_stations || d_stations.contains(frame->src));
        (listed ? d_stations[frame->src] : d_unlisted).add(heard);
        d_all.add(heard);
    }
    if (d_style.totals_only)
        return;
    d_has_printed = true;
    d_out(d_style.json ? json_line(heard) : readable_line(heard));
}

void FramePrinter::print_row(const std::string& name, const Totals& totals, double seconds)
{
    const auto count = static_cast<double>(totals.frames);
    if (d_style.json)
        d_out(fmt::format(R"({{"call":"{}","frames":{},"bytes":{},"esn0_db":{:.2f},)"
                          R"("cfo_hz":{:.1f},"airtime_s":{:.6f},"repeats":{}}})"
                          "\n",
                          name, totals.frames, totals.bytes, finite(totals.esn0_sum_db / count),
                          finite(totals.cfo_sum_hz / count), totals.airtime_s, totals.repeats));
    else
        d_out(fmt::format(
            "  {:<12} {:>7} {:>10} {:>7.1f} dB {:>+7} Hz {:>9.3f} s {:>5.1f} % {:>8}\n", name,
            totals.frames, totals.bytes, totals.esn0_sum_db / count,
            std::lround(totals.cfo_sum_hz / count), totals.airtime_s,
            100 * totals.airtime_s / std::max(seconds, totals.airtime_s), totals.repeats));
}

void FramePrinter::print_totals(double seconds, uint64_t crc_failures, uint64_t hidden)
{
    if (!d_style.json) {
        d_out(fmt::format("{}{}, {} in {:.3f} s; {} with a bad CRC{}\n", d_has_printed ? "\n" : "",
                          counted(d_all.frames, "frame"), counted(d_all.bytes, "byte"), seconds,
                          counted(crc_failures, "packet"),
                          hidden > 0 ? fmt::format("; {} filtered out", counted(hidden, "frame"))
                                     : ""));
        if (d_all.frames > 0)
            d_out(fmt::format("  {:<12} {:>7} {:>10} {:>10} {:>10} {:>19} {:>8}\n", "from",
                              "frames", "bytes", "Es/N0", "offset", "airtime", "repeats"));
    }
    if (!d_style.json || d_style.totals_only) {
        for (const auto& [address, totals] : d_stations)
            print_row(address.to_string(), totals, seconds);
        if (d_unlisted.frames > 0)
            print_row("(others)", d_unlisted, seconds);
    }
}

} // namespace gr::hamnet70::app
