// SPDX-License-Identifier: GPL-3.0-or-later
#include "decode/plot.h"

#include "cli/units.h"
#include "decode/spectrogram_image.h"

#include <algorithm>
#include <cmath>
#include <fmt/core.h>

namespace gr::hamnet70::app {
namespace {

using Anchor = Svg::Anchor;
using Mark = PlotData::Mark;
using Points = std::vector<std::array<double, 2>>;

constexpr double page_width = 1280;
constexpr double left = 124;
constexpr double chart_width = 1050;
constexpr double lane_height = 18;

/// Most are Okabe and Ito's, which colour-blind readers can tell apart. Red is for bad CRCs.
constexpr std::array<std::string_view, PlotData::max_rows> station_colours{
    "#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#8c6d31", "#7b4fb8", "#777777"
};
constexpr std::string_view lost_colour = "#d7191c";
constexpr std::string_view faint = "fill='#666'";

std::string_view colour_of(std::optional<size_t> station)
{
    return station ? station_colours[*station] : lost_colour;
}

class Painter
{
public:
    Painter(const PlotData& data, const PlotLabels& labels) : d_data(data), d_labels(labels) {}

    std::string paint()
    {
        title();
        lanes();
        spectrogram();
        esn0();
        const auto busiest = busiest_modcods();
        constellation(std::min(busiest[0], busiest[1]), left);
        constellation(std::max(busiest[0], busiest[1]), left + 330);
        table(left + 650);
        return d_svg.finish(page_width, d_y + 310);
    }

private:
    Chart time_chart(double height, double low, double high) const
    {
        return {
            { left, d_y, chart_width, height }, 0, std::max(d_data.duration_s, 1e-6), low, high
        };
    }

    /// Never too thin to see.
    static Box span_of(const Chart& chart, const Mark& mark, double y, double height)
    {
        const double x = chart.x(mark.signal.time_s);
        return { x, y,
                 std::max(chart.x(mark.signal.time_s + mark.signal.duration_s) - x - 0.6, 1.0),
                 height };
    }

    void heading(double x, std::string_view text)
    {
        d_svg.text(x, d_y - 9, text, Anchor::start, "font-weight='bold' font-size='14'");
    }

    void title()
    {
        uint64_t frames = 0;
        for (const auto& station : d_data.stations)
            frames += station.frames;
        d_svg.text(left, 32, d_labels.title, Anchor::start, "font-weight='bold' font-size='19'");
        d_svg.text(left, 54,
                   fmt::format("{}; channel at {}{}; {} in {:.3f} s", d_labels.description,
                               signed_hz(d_labels.channel.offset_hz()),
                               d_labels.channel.swapped ? ", I and Q exchanged" : "",
                               counted(frames, "frame"), d_data.duration_s),
                   Anchor::start, faint);
        d_y = 96;
    }

    void lanes()
    {
        const auto& marks = d_data.marks;
        const size_t stations = d_data.stations.size();
        const bool any_lost =
            std::any_of(marks.begin(), marks.end(), [](const Mark& mark) { return !mark.station; });
        heading(left, d_data.packets_per_mark == 1
                          ? "Frames by sender, and spectrogram"
                          : fmt::format("Frames by sender (one in {} is drawn), and spectrogram",
                                        d_data.packets_per_mark));
        const size_t count = stations + (any_lost ? 1 : 0);
        for (size_t lane = 0; lane < count; lane++) {
            const double y = d_y + lane_height * static_cast<double>(lane);
            d_svg.rectangle({ left, y, chart_width, lane_height - 3 }, "fill='#f3f3f3'");
            d_svg.text(left - 7, y + 12, lane < stations ? d_data.stations[lane].name : "bad CRC",
                       Anchor::end);
        }
        const Chart chart = time_chart(1, 0, 1);
        for (const Mark& mark : marks) {
            const double y =
                d_y + lane_height * static_cast<double>(mark.station.value_or(stations));
            d_svg.rectangle(span_of(chart, mark, y, lane_height - 3),
                            fmt::format("fill='{}'", colour_of(mark.station)),
                            fmt::format("{:.4f} s, {:.1f} dB, {}", mark.signal.time_s,
                                        mark.signal.esn0_db, mark.text));
        }
        d_y += lane_height * static_cast<double>(count) + 8;
    }

    void spectrogram()
    {
        // The axis shows the frequency on the air if that is known, or else the offset.
        const double unit_hz = d_data.tuning.centre_hz ? 1e6 : 1e3;
        const double centre = d_data.tuning.centre_hz.value_or(0) / unit_hz;
        const double reach = *d_data.tuning.rate_hz / 2 / unit_hz;
        const Chart chart = time_chart(300, centre - reach, centre + reach);
        draw_spectrogram(d_svg, chart, d_data.spectrogram, d_labels.channel.swapped);

        const double half_width_hz = (1 + phy::roll_off) / 2 * d_data.symbol_rate_hz;
        for (const Mark& mark : d_data.marks) {
            // Bars above and below leave the signal itself in view, however dense the frames are.
            for (const double side : { -1, 1 }) {
                const double y =
                    chart.y(centre + (mark.offset_hz + side * half_width_hz) / unit_hz);
                d_svg.rectangle(
                    span_of(chart, mark,
                            std::clamp(y - 2 - 3 * side, chart.box.y, chart.box.bottom() - 4), 4),
                    fmt::format("fill='{}'", colour_of(mark.station)));
            }
        }
        d_svg.axes(chart, "Time (s)", d_data.tuning.centre_hz ? "Frequency (MHz)" : "Offset (kHz)",
                   false);
        d_y = chart.box.bottom() + 68;
    }

    void esn0()
    {
        heading(left, "Es/N0 of each frame");
        double low = d_data.marks.empty() ? 5 : d_data.marks.front().signal.esn0_db;
        double high = d_data.marks.empty() ? 25 : low;
        for (const Mark& mark : d_data.marks) {
            low = std::min(low, mark.signal.esn0_db);
            high = std::max(high, mark.signal.esn0_db);
        }
        const Chart chart =
            time_chart(170, 5 * std::floor((low - 1) / 5), 5 * std::ceil((high + 1) / 5));
        d_svg.axes(chart, "Time (s)", "Es/N0 (dB)", true);

        std::map<std::optional<size_t>, Points> series;
        for (const Mark& mark : d_data.marks)
            series[mark.station].push_back(
                { chart.x(mark.signal.time_s + mark.signal.duration_s / 2),
                  chart.y(mark.signal.esn0_db) });
        double legend_x = left + 190;
        for (const auto& [station, points] : series) {
            const std::string style = fmt::format("stroke='{}'", colour_of(station));
            const std::string name = station ? d_data.stations[*station].name : "bad CRC";
            d_svg.dots(points, d_data.marks.size() > 500 ? 3 : 6, style);
            d_svg.dots(Points{ { legend_x, d_y - 14 } }, 8, style);
            d_svg.text(legend_x + 9, d_y - 9, name, Anchor::start);
            legend_x += 28 + 8.5 * static_cast<double>(name.size());
        }
        d_y = chart.box.bottom() + 72;
    }

    /// The page has room for the first two.
    std::array<phy::Modcod, phy::all_modcods.size()> busiest_modcods() const
    {
        const auto frames = [this](phy::Modcod modcod) {
            const auto found = d_data.constellations.find(modcod);
            return found != d_data.constellations.end() ? found->second.frames : 0;
        };
        auto modcods = phy::all_modcods;
        std::stable_sort(modcods.begin(), modcods.end(),
                         [&](phy::Modcod a, phy::Modcod b) { return frames(a) > frames(b); });
        return modcods;
    }

    void constellation(phy::Modcod modcod, double x)
    {
        constexpr double reach = 1.6;
        const Chart chart{ { x, d_y, 256, 256 }, -reach, reach, -reach, reach };
        const auto found = d_data.constellations.find(modcod);
        const PlotData::Constellation none;
        const auto& constellation = found != d_data.constellations.end() ? found->second : none;
        heading(x, fmt::format("{} symbols of {}", modcod->label,
                               counted(constellation.frames, "frame")));
        d_svg.axes(chart, "I", "Q", true);
        Points points;
        for (const phy::Sample symbol : constellation.symbols)
            if (std::abs(symbol.real()) < reach && std::abs(symbol.imag()) < reach)
                points.push_back({ chart.x(symbol.real()), chart.y(symbol.imag()) });
        d_svg.dots(points, points.size() > 1000 ? 1.5 : 2.5, "stroke='#333'");
    }

    void table(double x)
    {
        heading(x, "Stations");
        double y = d_y + 14;
        const auto row = [&](const std::array<std::string, 4>& cells, std::string_view style) {
            d_svg.text(x + 18, y, cells[0], Anchor::start, style);
            d_svg.text(x + 190, y, cells[1], Anchor::end, style);
            d_svg.text(x + 295, y, cells[2], Anchor::end, style);
            d_svg.text(x + 400, y, cells[3], Anchor::end, style);
            y += 23;
        };
        row({ "sender", "frames", "mean Es/N0", "mean offset" }, faint);
        for (size_t i = 0; i < d_data.stations.size(); i++) {
            const PlotData::Station& station = d_data.stations[i];
            const auto frames = static_cast<double>(station.frames);
            d_svg.rectangle({ x, y - 11, 12, 12 }, fmt::format("fill='{}'", colour_of(i)));
            row({ station.name, std::to_string(station.frames),
                  fmt::format("{:.1f} dB", station.esn0_sum_db / frames),
                  fmt::format("{:+} Hz", std::lround(station.cfo_sum_hz / frames)) },
                "");
        }
    }

    const PlotData& d_data;
    const PlotLabels& d_labels;
    Svg d_svg;
    double d_y = 0; ///< the top of the next panel
};

} // namespace

std::string draw_plot(const PlotData& data, const PlotLabels& labels)
{
    return Painter(data, labels).paint();
}

} // namespace gr::hamnet70::app
