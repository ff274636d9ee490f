// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "io/file/file_descriptor.h"
#include "mesh/security/address.h"

/// What a mesh node keeps on disk. Failures throw std::runtime_error with the path and the cause.
namespace gr::hamnet70::io {

/// A file of 64 hex digits. White space, a leading 0x and lines that start with # are ignored.
mesh::Key read_key_file(const std::string& path);

/// The same, or a file with a channel's URI. Without a name in that, the channel has the file's.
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
/// some and repeats none. A second file holds a ceiling far ahead. That is seldom written, and so
/// is still whole when a power cut has damaged the first. The key file is locked, so no second node
/// can count with it.
class FrameCounterFile
{
public:
    /// Small enough that hundreds of restarts stay within a peer's forward window.
    static constexpr uint64_t block_size = 256;

    /// Well within a peer's forward window.
    static constexpr uint64_t ceiling_step = 65536;

    explicit FrameCounterFile(const std::string& key_path);

    const std::string& path() const { return d_path; }
    /// A sentence if the file was found damaged.
    const std::string& damage() const { return d_damage; }
    bool is_lost() const { return d_is_lost; }
    /// Throws if no more values can be reserved.
    uint32_t next(uint32_t at_least = 0);

private:
    std::string ceiling_path() const { return d_path + "-ceiling"; }
    void reserve();

    FileDescriptor d_lock;
    std::string d_path;
    uint64_t d_next = 0;
    uint64_t d_reserved_until = 0;
    uint64_t d_ceiling = 0;
    std::string d_damage;
    bool d_is_lost = false;
};

} // namespace gr::hamnet70::io
