// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "common/bytes.h"

#include <array>

namespace gr::hamnet70::app {

struct Box {
    double x;
    double y;
    double width;
    double height;

    double right() const { return x + width; }
    double bottom() const { return y + height; }
};

/// A box that shows a range of values; y grows upwards.
struct Chart {
    Box box;
    double x_low;
    double x_high;
    double y_low;
    double y_high;

    double x(double value) const { return box.x + (value - x_low) / (x_high - x_low) * box.width; }
    double y(double value) const
    {
        return box.y + (y_high - value) / (y_high - y_low) * box.height;
    }
};

struct IndexedImage {
    size_t width = 0;
    Bytes pixels;  ///< row by row from the top
    Bytes palette; ///< red, green and blue for each index
};

/// Draws an SVG picture. Text is escaped; `style` arguments are attributes, and are not.
class Svg
{
public:
    enum class Anchor { start, middle, end };

    void
    text(double x, double y, std::string_view text, Anchor anchor, std::string_view style = "");
    /// The tip shows when the pointer rests on the shape.
    void rectangle(const Box& box, std::string_view style, std::string_view tip = "");
    void line(double x1, double y1, double x2, double y2, std::string_view style);
    void dots(std::span<const std::array<double, 2>> centres, double size, std::string_view style);
    /// Stretched over the box.
    void image(const Box& box, const IndexedImage& image);

    /// A frame, ticks at round values and labels.
    void axes(const Chart& chart, std::string_view x_label, std::string_view y_label, bool grid);

    std::string finish(double width, double height) const;

private:
    std::string d_body;
};

} // namespace gr::hamnet70::app
