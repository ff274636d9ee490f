// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <memory>
#include <string>

struct z_stream_s;

namespace gr::hamnet70::app::web {

/// One gzip stream, in pieces that can each be read as they arrive. A piece that resembles the
/// ones before it costs next to nothing.
class Gzip
{
public:
    Gzip();
    ~Gzip();

    std::string add(std::string_view text);
    std::string finish(std::string_view text);

private:
    std::string deflate(std::string_view text, int flush);

    std::unique_ptr<z_stream_s> d_stream;
};

} // namespace gr::hamnet70::app::web
