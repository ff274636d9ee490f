// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "common/bytes.h"
#include "common/time.h"

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>

namespace gr::hamnet70::mesh {

/// Takes each change of what a node must remember across restarts, as one line of words.
using RecordSink = std::function<void(const std::string& record)>;

/// Times are stored as whole seconds since `unix_epoch`, and what is absent or empty as "-".
class RecordWriter
{
public:
    RecordWriter(std::string kind, Time unix_epoch) : d_line(std::move(kind)), d_epoch(unix_epoch)
    {
    }

    RecordWriter& bytes(ByteView value) { return word(to_hex(value)); }
    RecordWriter& number(std::optional<int64_t> value);
    RecordWriter& time(Time value);
    const std::string& line() const { return d_line; }

private:
    RecordWriter& word(const std::string& text);

    std::string d_line;
    Time d_epoch;
};

/// Every function throws std::invalid_argument unless the next word is what it asks for.
class RecordReader
{
public:
    RecordReader(std::string_view line, Time unix_epoch, Time now)
        : d_rest(line), d_epoch(unix_epoch), d_now(now)
    {
    }

    std::string_view word();
    Bytes bytes(size_t min_size, size_t max_size);
    std::optional<int64_t> optional_number();
    uint32_t number();
    /// Never later than now, whatever has been done to the clock.
    Time time();
    /// What the last time() read, as seconds since the epoch.
    Duration date() const { return d_date; }
    bool ended() const { return d_rest.empty(); }

private:
    std::string_view d_rest;
    Time d_epoch;
    Time d_now;
    Duration d_date{};
};

} // namespace gr::hamnet70::mesh
