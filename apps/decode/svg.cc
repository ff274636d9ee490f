// SPDX-License-Identifier: GPL-3.0-or-later
#include "decode/svg.h"

#include "common/text.h"
#include "io/file/byte_stream.h"

#include <boost/archive/iterators/base64_from_binary.hpp>
#include <boost/archive/iterators/transform_width.hpp>
#include <cmath>
#include <fmt/core.h>
#include <zlib.h>

namespace gr::hamnet70::app {
namespace {

std::string escaped(std::string_view text)
{
    std::string result;
    for (const char c : printable(text)) {
        if (c == '<' || c == '>' || c == '&' || c == '"')
            result += fmt::format("&#{};", static_cast<int>(c));
        else
            result += c;
    }
    return result;
}

std::string to_base64(const Bytes& bytes)
{
    using namespace boost::archive::iterators;
    using Digits = base64_from_binary<transform_width<Bytes::const_iterator, 6, 8>>;
    std::string text(Digits(bytes.begin()), Digits(bytes.end()));
    return text.append(-text.size() % 4, '=');
}

void append_png_chunk(Bytes& png, std::string_view type, ByteView body)
{
    append_be(png, body.size(), 4);
    const size_t start = png.size();
    append(png, io::as_bytes(type));
    append(png, body);
    append_be(png, crc32_z(0, &png[start], png.size() - start), 4);
}

Bytes to_png(const IndexedImage& image)
{
    Bytes rows;
    for (size_t at = 0; at < image.pixels.size(); at += image.width) {
        rows.push_back(0); // no filter
        append(rows, ByteView(image.pixels).subspan(at, image.width));
    }
    uLongf size = compressBound(rows.size());
    Bytes deflated(size);
    if (compress(deflated.data(), &size, rows.data(), rows.size()) != Z_OK)
        throw std::bad_alloc();

    Bytes header;
    append_be(header, image.width, 4);
    append_be(header, image.pixels.size() / image.width, 4);
    append_be(header, 0x08'03'00'00'00, 5); // 8-bit indices, deflate, not interlaced
    Bytes png;
    append(png, io::as_bytes("\x89PNG\r\n\x1A\n"));
    append_png_chunk(png, "IHDR", header);
    append_png_chunk(png, "PLTE", image.palette);
    append_png_chunk(png, "IDAT", { deflated.data(), size });
    append_png_chunk(png, "IEND", {});
    return png;
}

/// Multiples of 1, 2 or 5 times a power of ten, no more than about `most` of them.
std::vector<double> round_values(double low, double high, double most)
{
    const double least_step = (high - low) / most;
    const double power = std::pow(10, std::floor(std::log10(least_step)));
    double step = 10 * power;
    for (const double factor : { 5, 2, 1 })
        step = factor * power >= least_step ? factor * power : step;
    std::vector<double> values;
    for (int i = 0; i <= most; i++)
        if (const double value = (std::ceil(low / step - 1e-9) + i) * step;
            value <= high + 1e-9 * step)
            values.push_back(value);
    return values;
}

} // namespace

void Svg::text(double x, double y, std::string_view text, Anchor anchor, std::string_view style)
{
    constexpr std::array anchors{ "start", "middle", "end" };
    d_body += fmt::format("<text x='{:.1f}' y='{:.1f}' text-anchor='{}' {}>{}</text>\n", x, y,
                          anchors[static_cast<size_t>(anchor)], style, escaped(text));
}

void Svg::rectangle(const Box& box, std::string_view style, std::string_view tip)
{
    d_body += fmt::format("<rect x='{:.1f}' y='{:.1f}' width='{:.1f}' height='{:.1f}' {}", box.x,
                          box.y, box.width, box.height, style);
    d_body += tip.empty() ? "/>\n" : "><title>" + escaped(tip) + "</title></rect>\n";
}

void Svg::line(double x1, double y1, double x2, double y2, std::string_view style)
{
    d_body += fmt::format("<path d='M{:.1f} {:.1f}L{:.1f} {:.1f}' {}/>\n", x1, y1, x2, y2, style);
}

void Svg::dots(std::span<const std::array<double, 2>> centres, double size, std::string_view style)
{
    d_body += fmt::format("<path stroke-linecap='round' stroke-width='{}' {} d='", size, style);
    for (const auto& [x, y] : centres)
        d_body += fmt::format("M{:.1f} {:.1f}h.01", x, y);
    d_body += "'/>\n";
}

void Svg::image(const Box& box, const IndexedImage& image)
{
    d_body += fmt::format("<image x='{:.1f}' y='{:.1f}' width='{:.1f}' height='{:.1f}' "
                          "preserveAspectRatio='none' xlink:href='data:image/png;base64,{}'/>\n",
                          box.x, box.y, box.width, box.height, to_base64(to_png(image)));
}

void Svg::axes(const Chart& chart, std::string_view x_label, std::string_view y_label, bool grid)
{
    constexpr std::string_view tick_style = "stroke='#555'";
    constexpr std::string_view grid_style = "stroke='#e4e4e4'";
    const Box& box = chart.box;
    for (const double value : round_values(chart.x_low, chart.x_high, 4 + box.width / 130)) {
        const double x = chart.x(value);
        if (grid)
            line(x, box.y, x, box.bottom(), grid_style);
        line(x, box.bottom(), x, box.bottom() + 4, tick_style);
        text(x, box.bottom() + 18, fmt::format("{:.9g}", value), Anchor::middle);
    }
    for (const double value : round_values(chart.y_low, chart.y_high, 4 + box.height / 70)) {
        const double y = chart.y(value);
        if (grid)
            line(box.x, y, box.right(), y, grid_style);
        line(box.x - 4, y, box.x, y, tick_style);
        text(box.x - 7, y + 4, fmt::format("{:.9g}", value), Anchor::end);
    }
    rectangle(box, "fill='none' stroke='#555'");
    text(box.x + box.width / 2, box.bottom() + 36, x_label, Anchor::middle);
    const double label_x = box.x - (grid ? 42 : 72);
    text(0, 0, y_label, Anchor::middle,
         fmt::format("transform='translate({:.1f} {:.1f}) rotate(-90)'", label_x,
                     box.y + box.height / 2));
}

std::string Svg::finish(double width, double height) const
{
    return fmt::format(
        "<?xml version='1.0' encoding='UTF-8'?>\n"
        "<svg xmlns='http://www.w3.org/2000/svg' xmlns:xlink='http://www.w3.org/1999/xlink' "
        "width='{0}' height='{1}' viewBox='0 0 {0} {1}' font-family='sans-serif' font-size='13' "
        "fill='#222'>\n<rect width='{0}' height='{1}' fill='white'/>\n{2}</svg>\n",
        width, height, d_body);
}

} // namespace gr::hamnet70::app
