// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/file/record_file.h"

#include "common/text.h"
#include "io/file/state_file.h"
#include "io/file/text_file.h"

#include <algorithm>
#include <fcntl.h>
#include <fmt/core.h>
#include <sstream>
#include <utility>

namespace gr::hamnet70::io {
namespace {

constexpr size_t max_record_file_size = 64 << 20;
/// Beyond this, while a disk hangs, the changes give way to a later snapshot.
constexpr size_t max_added_bytes = 1 << 20;
constexpr size_t least_room = 64 << 10;

} // namespace

RecordFile::RecordFile(std::string path, std::string format, unsigned version)
    : d_path(std::move(path)), d_format(std::move(format)), d_version(version)
{
}

std::string RecordFile::load(const std::function<void(std::string_view)>& restore)
{
    const StateText file = read_state_file(d_path, max_record_file_size);
    d_must_rewrite = !file.damage.empty();
    if (file.text.empty())
        return file.damage;
    std::istringstream text(file.text);
    const auto damaged = [&](size_t line, std::string_view cause) {
        return std::runtime_error(fmt::format(
            "{}: line {} is damaged ({}); mend it, or remove the file to start without it",
            printable(d_path), line, cause));
    };
    std::string format;
    unsigned version = 0;
    text >> format >> version;
    if (format == d_format && version > d_version)
        throw std::runtime_error(printable(d_path) + ": written by a later release");
    if (format != d_format || version != d_version || text.get() != '\n')
        throw damaged(1, "it should be '" + header() + "'");

    size_t line = 1;
    for (std::string record; std::getline(text, record) && !text.eof();) {
        ++line;
        try {
            if (!record.empty())
                restore(record);
        } catch (const std::invalid_argument& error) {
            throw damaged(line, error.what());
        }
    }
    return file.damage;
}

void RecordFile::add(const std::string& record)
{
    if (d_added.size() > max_added_bytes)
        d_must_rewrite = true;
    else
        d_added += record + '\n';
}

RecordFile::Change RecordFile::take(const Snapshot& snapshot)
{
    if (!has_change())
        return {};
    Change change{ std::exchange(d_added, {}) };
    // Nothing is appended to a file of an earlier run, which may end in a torn line.
    if (d_must_rewrite.exchange(false) || !d_file || d_file->bytes_written() > d_room) {
        change = { header() + '\n', true };
        snapshot([&](const std::string& record) { change.text += record + '\n'; });
    }
    return change;
}

void RecordFile::write(const Change& change, bool durably)
{
    if (change.text.empty())
        return;
    try {
        if (change.is_whole)
            return rewrite(change.text);
        d_file->write(change.text);
        d_file->flush();
        if (durably && ::fdatasync(d_file->descriptor()) != 0)
            throw_errno("cannot write " + printable(d_path));
    } catch (...) {
        start_afresh();
        throw;
    }
}

std::string RecordFile::header() const { return fmt::format("{} {}", d_format, d_version); }

void RecordFile::rewrite(const std::string& content)
{
    write_file_atomically(d_path, content, 0600);
    FileDescriptor file(::open(d_path.c_str(), O_WRONLY | O_APPEND | O_CLOEXEC));
    if (!file)
        throw_errno("cannot open " + printable(d_path));
    d_file.emplace(std::move(file), printable(d_path));
    d_room = std::max(content.size(), least_room);
}

} // namespace gr::hamnet70::io
