// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "io/file/file_descriptor.h"
#include "mesh/security/address.h"

/// What a mesh node keeps on disk. Failures throw std::runtime_error with the path and the cause.
namespace gr::hamnet70::io {

/// A file of 64 hex digits. White space, a leading 0x and lines that start with # are ignored.
mesh::Key read_key_file(const std::string& path);

/// The same, or a file with a umsh:ck: URI. Without a name in that, the channel has the file's.
mesh::ChannelSpec read_channel_key_file(const std::string& path);

/// The path of a file that belongs to a key. Every symbolic link to the key leads to the same.
std::string beside_key(const std::string& key_path, std::string_view suffix);

/// Makes a file that only its owner can read. Never replaces one.
void create_key_file(const std::string& path, const mesh::Key& key);

/// Takes away any rights of the group and of others. Returns true if there were some.
bool make_private(const std::string& path);

/// The frame counter of a key, kept in a file beside the key's.
///
/// Values are reserved on disk in blocks before they are used, so a kill or a power cut skips
/// some and repeats none. The key file is locked, so no second node can count with it.
class FrameCounterFile
{
public:
    /// Small enough that hundreds of restarts stay within a peer's forward window.
    static constexpr uint64_t block_size = 256;

    explicit FrameCounterFile(const std::string& key_path);

    const std::string& path() const { return d_path; }
    /// Throws if no more values can be reserved.
    uint32_t next(uint32_t at_least = 0);

private:
    void reserve();

    FileDescriptor d_lock;
    std::string d_path;
    uint64_t d_next = 0;
    uint64_t d_reserved_until = 0;
};

} // namespace gr::hamnet70::io
