// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "io/file/byte_stream.h"

#include <memory>

namespace gr::hamnet70::io {

/// "gzip", "xz", "zstd", "bzip2" or "lz4" if a file starts like one; otherwise empty.
std::string_view compression_of(ByteView start);
inline constexpr size_t compression_signature_bytes = 8;

/// What a compressed file holds. Damage is a std::runtime_error; an early end is broke_off().
std::unique_ptr<ByteStream> decompress(ByteStream& file);

bool is_tar(ByteView start);
bool is_zip(ByteView start);

/// The files in a tar or zip archive, one after the other. Nothing is unpacked to disk.
class Archive
{
public:
    static constexpr size_t max_entries = 4096;

    explicit Archive(ByteStream& file);
    ~Archive();

    /// Moves to the next regular file and gives its path.
    std::optional<std::string> next();
    /// Valid until the next call of next().
    ByteStream& member() { return *d_member; }
    bool broke_off() const;

    class Unpacker;

private:
    std::shared_ptr<Unpacker> d_unpacker;
    std::unique_ptr<ByteStream> d_member;
    size_t d_entries = 0;
};

} // namespace gr::hamnet70::io
