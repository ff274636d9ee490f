// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/config/mesh_files.h"

#include "common/text.h"
#include "io/file/state_file.h"
#include "io/file/text_file.h"

#include <algorithm>
#include <fcntl.h>
#include <filesystem>
#include <fmt/core.h>
#include <sstream>
#include <sys/file.h>

namespace gr::hamnet70::io {
namespace {

namespace fs = std::filesystem;

constexpr size_t max_file_size = 4096;
constexpr mode_t owner_only = 0600;
constexpr std::string_view counter_format = "hamnet70-frame-counter";
constexpr unsigned counter_version = 1;
constexpr uint64_t counter_limit = uint64_t{ 1 } << 32;

[[noreturn]] void fail(const std::string& path, std::string_view cause)
{
    throw std::runtime_error(fmt::format("{}: {}", printable(path), cause));
}

/// Nothing if it is missing or damaged.
std::optional<uint64_t> read_counter_file(const std::string& path)
{
    const StateText file = read_state_file(path, max_file_size);
    std::istringstream text(file.text);
    std::string format;
    unsigned version = 0;
    uint64_t next = 0;
    text >> format >> version;
    if (format == counter_format && version > counter_version)
        fail(path, "written by a later release");
    // Without its line end the number may have been cut short.
    if (format != counter_format || !(text >> next) || text.get() != '\n' || next > counter_limit)
        return std::nullopt;
    return next;
}

void write_counter_file(const std::string& path, uint64_t next)
{
    write_file_atomically(path, fmt::format("{} {}\n{}\n", counter_format, counter_version, next),
                          owner_only);
}

/// A key file without its comments and white space.
std::string read_key_text(const std::string& path)
{
    std::istringstream text(read_text_file(path, max_file_size));
    std::string content;
    for (std::string line; std::getline(text, line);)
        if (!trim(line).starts_with('#'))
            content += line;
    std::erase_if(content, [](char c) { return c == ' ' || c == '\t'; });
    return content;
}

mesh::Key parse_key_file(const std::string& path, const std::string& content)
{
    std::string digits = to_lower(content);
    if (digits.starts_with("0x"))
        digits.erase(0, 2);
    if (const auto key = mesh::parse_key(digits))
        return *key;
    // The message must not quote a secret.
    if (digits.starts_with(mesh::channel_key_scheme) || digits.starts_with("umsh:gk:"))
        fail(path, "this is a channel's key, where a node's private key is needed");
    if (const auto key = mesh::parse_address(content); key && mesh::crypto::is_public_key(*key))
        fail(path, "this is a node's public address, where a secret key is needed");
    if (digits.find_first_not_of("0123456789abcdef") != std::string::npos)
        fail(path, "a key file holds 64 hex digits, but this one has other characters");
    fail(path, fmt::format("a key file holds 64 hex digits, but this one has {}", digits.size()));
}

} // namespace

mesh::Key read_key_file(const std::string& path)
{
    return parse_key_file(path, read_key_text(path));
}

mesh::ChannelSpec read_channel_key_file(const std::string& path)
{
    const std::string content = read_key_text(path);
    mesh::ChannelSpec channel = mesh::is_uri(content)
                                    ? mesh::parse_channel(content)
                                    : mesh::ChannelSpec{ .key = parse_key_file(path, content) };
    if (channel.name.empty())
        channel.name = to_lower(printable(fs::path(path).stem().string()));
    return channel;
}

std::string beside_key(const std::string& key_path, std::string_view suffix)
{
    return fs::canonical(key_path).string().append(suffix);
}

void create_key_file(const std::string& path, const mesh::Key& key)
{
    // Claims the name, which the complete file then takes over.
    if (!FileDescriptor(::open(path.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, owner_only)))
        throw_errno("cannot create " + printable(path));
    try {
        write_file_atomically(path, to_hex(key) + "\n", owner_only);
    } catch (...) {
        ::unlink(path.c_str());
        throw;
    }
}

bool make_private(const std::string& path)
{
    constexpr fs::perms others = fs::perms::group_all | fs::perms::others_all;
    if (!fs::is_regular_file(path) || (fs::status(path).permissions() & others) == fs::perms::none)
        return false;
    std::error_code error;
    fs::permissions(path, others, fs::perm_options::remove, error);
    if (error)
        fail(path, "others can use this key file, and 'chmod 600' fails: " + error.message());
    return true;
}

FrameCounterFile::FrameCounterFile(const std::string& key_path)
    : d_lock(::open(key_path.c_str(), O_RDONLY | O_CLOEXEC))
{
    if (!d_lock)
        throw_errno("cannot open " + printable(key_path));
    if (::flock(d_lock.get(), LOCK_EX | LOCK_NB) != 0)
        fail(key_path, "another node is using this key");
    d_path = beside_key(key_path, ".counter");
    d_ceiling = read_counter_file(ceiling_path()).value_or(0);
    if (const auto stored = read_counter_file(d_path)) {
        d_next = *stored;
    } else if (fs::exists(d_path) && d_ceiling > 0) {
        d_next = d_ceiling;
        d_damage = printable(d_path) + " was damaged, so the frame counter has leapt ahead";
    } else if (fs::exists(d_path)) {
        d_is_lost = true;
        d_damage = printable(d_path) +
                   " is damaged, so the key's used frame counters are unknown. The node "
                   "repeats and receives, but cannot send messages until you make a new key";
        return;
    }
    try {
        reserve();
    } catch (const std::system_error& error) {
        // A folder that cannot be written shows now. A full disk may have room again later.
        if (error.code() != std::errc::no_space_on_device)
            throw;
    }
}

uint32_t FrameCounterFile::next(uint32_t at_least)
{
    if (d_is_lost)
        throw std::runtime_error(d_damage);
    d_next = std::max<uint64_t>(d_next, at_least);
    if (d_next >= d_reserved_until)
        reserve();
    return static_cast<uint32_t>(d_next++);
}

void FrameCounterFile::reserve()
{
    if (d_next == counter_limit)
        fail(d_path, "the key has used all its frame counters; make a new key");
    const uint64_t until = std::min(d_next + block_size, counter_limit);
    if (until > d_ceiling) {
        const uint64_t ceiling = std::min(until + ceiling_step, counter_limit);
        write_counter_file(ceiling_path(), ceiling);
        d_ceiling = ceiling;
    }
    write_counter_file(d_path, until);
    d_reserved_until = until;
}

} // namespace gr::hamnet70::io
