// SPDX-License-Identifier: GPL-3.0-or-later
#include "web/http/gzip.h"

#define ZLIB_CONST
#include <array>
#include <zlib.h>

namespace gr::hamnet70::app::web {

Gzip::Gzip() : d_stream(std::make_unique<z_stream>())
{
    constexpr int with_gzip_header = 16;
    constexpr int default_memory_level = 8;
    if (deflateInit2(d_stream.get(), Z_DEFAULT_COMPRESSION, Z_DEFLATED,
                     MAX_WBITS + with_gzip_header, default_memory_level,
                     Z_DEFAULT_STRATEGY) != Z_OK)
        throw std::bad_alloc();
}

Gzip::~Gzip() { deflateEnd(d_stream.get()); }

std::string Gzip::add(std::string_view text) { return deflate(text, Z_SYNC_FLUSH); }

std::string Gzip::finish(std::string_view text) { return deflate(text, Z_FINISH); }

std::string Gzip::deflate(std::string_view text, int flush)
{
    d_stream->next_in = reinterpret_cast<const Bytef*>(text.data());
    d_stream->avail_in = static_cast<uInt>(text.size());
    std::string packed;
    std::array<char, 16384> piece{};
    do {
        d_stream->next_out = reinterpret_cast<Bytef*>(piece.data());
        d_stream->avail_out = piece.size();
        ::deflate(d_stream.get(), flush);
        packed.append(piece.data(), piece.size() - d_stream->avail_out);
    } while (d_stream->avail_out == 0);
    return packed;
}

} // namespace gr::hamnet70::app::web
