// SPDX-License-Identifier: GPL-3.0-or-later
#include "scan/scan_report.h"

#include "cli/table.h"
#include "cli/units.h"
#include "decode/channel_choice.h"
#include "decode/spectrogram_image.h"

#include <fmt/format.h>

namespace gr::hamnet70::app {
namespace {

ScanRow rounded_row(const ScanRow& row) { return { row.tuning, rounded(row.found) }; }

/// The busiest first. Callsigns need no escaping.
std::vector<std::string> calls_of(const search::ChannelTotals& totals)
{
    std::vector<std::pair<link::Address, uint64_t>> senders(totals.senders.begin(),
                                                            totals.senders.end());
    std::ranges::stable_sort(senders, std::greater(), [](const auto& one) { return one.second; });
    std::vector<std::string> calls;
    for (const auto& [sender, frames] : senders)
        calls.push_back(sender.to_string());
    return calls;
}

std::string some_calls(const search::ChannelTotals& totals, size_t most)
{
    std::vector<std::string> calls = calls_of(totals);
    if (calls.size() > most) {
        calls[most] = fmt::format("and {} more", calls.size() - most);
        calls.resize(most + 1);
    }
    return fmt::to_string(fmt::join(calls, " "));
}

} // namespace

std::string scan_table(const std::vector<ScanRow>& rows, double seconds)
{
    const bool has_frequencies = std::ranges::any_of(
        rows, [](const ScanRow& row) { return row.frequency_hz().has_value(); });
    std::vector<std::vector<std::string>> cells{ { "frequency", "offset", "symbol rate", "frames",
                                                   "failed", "Es/N0", "airtime" } };
    for (const ScanRow& exact : rows) {
        const ScanRow row = rounded_row(exact);
        const search::ChannelTotals& totals = row.found.totals;
        cells.push_back({ row.frequency_hz() ? with_prefix(*row.frequency_hz(), "Hz") : "",
                          signed_hz(row.found.channel.offset_hz()),
                          with_prefix(row.found.symbol_rate_hz, "sym/s"),
                          std::to_string(totals.frames), std::to_string(totals.failed),
                          fmt::format("{:.1f} dB", totals.mean_esn0_db()),
                          fmt::format("{:.1f} %", 100 * totals.airtime_s / seconds) });
    }
    for (auto& line : cells)
        line.erase(line.begin(), line.begin() + (has_frequencies ? 0 : 1));

    // The callsigns trail each line, as they may be many.
    std::string table = format_table(cells, 0);
    size_t end = 0;
    for (size_t line = 0; line <= rows.size(); line++) {
        const std::string calls =
            line == 0 ? "callsigns" : some_calls(rows[line - 1].found.totals, 8);
        end = table.find('\n', end);
        table.insert(end, "  " + calls);
        end += calls.size() + 3;
    }
    return table;
}

std::string scan_json(const std::vector<ScanRow>& rows)
{
    std::string lines;
    for (const ScanRow& exact : rows) {
        const ScanRow row = rounded_row(exact);
        const search::ChannelTotals& totals = row.found.totals;
        std::vector<std::string> calls = calls_of(totals);
        for (std::string& call : calls)
            call = '"' + call + '"';
        lines += fmt::format(
            R"({{"offset_hz":{},"frequency_hz":{},"symbol_rate":{:.9g},"frames":{},"failed":{},)"
            R"("calls":[{}],"esn0_db":{:.2f},"airtime_s":{:.6f},"first_s":{:.6f},"last_s":{:.6f},)"
            R"("swapped":{}}})"
            "\n",
            row.found.channel.offset_hz() + 0.0,
            row.frequency_hz() ? fmt::to_string(*row.frequency_hz()) : "null",
            row.found.symbol_rate_hz, totals.frames, totals.failed, fmt::join(calls, ","),
            totals.mean_esn0_db(), totals.airtime_s, totals.first_s, totals.last_s,
            row.found.channel.swapped);
    }
    return lines;
}

std::string draw_band(const BandPicture& picture, const std::vector<ScanRow>& rows)
{
    using Anchor = Svg::Anchor;
    constexpr std::array colours{ "#0072b2", "#e69f00", "#009e73", "#cc79a7" };
    constexpr double label_height = 17;
    // The axis shows the frequency on the air if that is known, or else the offset.
    const double unit_hz = picture.tuning.centre_hz ? 1e6 : 1e3;
    const double centre = picture.tuning.centre_hz.value_or(0) / unit_hz;
    const double reach = *picture.tuning.rate_hz / 2 / unit_hz;
    const Chart chart{
        { 124, 80, 760, 720 }, 0, std::max(picture.duration_s, 1e-6), centre - reach, centre + reach
    };

    Svg svg;
    svg.text(chart.box.x, 32, picture.title, Anchor::start, "font-weight='bold' font-size='19'");
    svg.text(chart.box.x, 54,
             fmt::format("{}; {} in {:.3f} s", picture.description, counted(rows.size(), "channel"),
                         picture.duration_s),
             Anchor::start, "fill='#666'");
    draw_spectrogram(svg, chart, picture.spectrogram,
                     !rows.empty() && rows[0].found.channel.swapped);
    svg.axes(chart, "Time (s)", picture.tuning.centre_hz ? "Frequency (MHz)" : "Offset (kHz)",
             false);

    double label_y = chart.box.y;
    for (size_t index = rows.size(); index-- > 0;) {
        const ScanRow row = rounded_row(rows[index]);
        const search::ChannelTotals& totals = row.found.totals;
        const char* colour = colours[index % colours.size()];
        const double place = row.frequency_hz().value_or(row.found.channel.offset_hz()) / unit_hz;
        const auto y_of = [&](double symbol_rates) {
            return std::clamp(chart.y(place + symbol_rates * row.found.symbol_rate_hz / unit_hz),
                              chart.box.y, chart.box.bottom());
        };
        const double half_width = (1 + phy::roll_off) / 2;
        const double left = chart.x(totals.first_s);
        svg.rectangle({ left - 2, y_of(half_width) - 2, chart.x(totals.last_s) - left + 4,
                        y_of(-half_width) - y_of(half_width) + 4 },
                      fmt::format("fill='none' stroke-width='2' stroke='{}'", colour));
        label_y = std::max(label_y + label_height, y_of(0));
        svg.line(chart.box.right() + 34, y_of(0), chart.box.right() + 84, label_y,
                 fmt::format("stroke-width='2' stroke='{}'", colour));
        svg.text(chart.box.right() + 90, label_y + 4,
                 fmt::format("{}, {}, {}: {}",
                             row.frequency_hz() ? with_prefix(*row.frequency_hz(), "Hz")
                                                : signed_hz(row.found.channel.offset_hz()),
                             with_prefix(row.found.symbol_rate_hz, "sym/s"),
                             counted(totals.frames, "frame"), some_calls(totals, 3)),
                 Anchor::start);
    }
    return svg.finish(1560, std::max(chart.box.bottom(), label_y) + 56);
}

} // namespace gr::hamnet70::app
