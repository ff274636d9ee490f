// SPDX-License-Identifier: GPL-3.0-or-later
#include "mesh/security/record.h"

#include "common/require.h"
#include "common/text.h"

#include <algorithm>

namespace gr::hamnet70::mesh {

RecordWriter& RecordWriter::number(std::optional<int64_t> value)
{
    return word(value ? std::to_string(*value) : "");
}

RecordWriter& RecordWriter::time(Time value)
{
    const int64_t count = std::chrono::floor<std::chrono::seconds>(value - d_epoch).count();
    return number(std::clamp<int64_t>(count, 0, UINT32_MAX));
}

RecordWriter& RecordWriter::word(const std::string& text)
{
    d_line += ' ';
    d_line += text.empty() ? "-" : text;
    return *this;
}

std::string_view RecordReader::word()
{
    const std::string_view text = d_rest.substr(0, d_rest.find(' '));
    require(!text.empty(), "a field is missing");
    d_rest.remove_prefix(std::min(text.size() + 1, d_rest.size()));
    return text == "-" ? std::string_view{} : text;
}

Bytes RecordReader::bytes(size_t min_size, size_t max_size)
{
    const auto value = from_hex(word());
    require(value && value->size() >= min_size && value->size() <= max_size,
            "a field is not hex digits of the right length");
    return *value;
}

std::optional<int64_t> RecordReader::optional_number()
{
    const std::string_view text = word();
    if (text.empty())
        return std::nullopt;
    const auto value = parse_whole<int64_t>(text);
    require(value.has_value(), "a field is not a number");
    return value;
}

uint32_t RecordReader::number()
{
    const auto value = optional_number();
    require(value >= 0 && value <= UINT32_MAX, "a number is out of range");
    return static_cast<uint32_t>(*value);
}

Time RecordReader::time()
{
    d_date = std::chrono::seconds(number());
    return std::min(d_epoch + d_date, d_now);
}

} // namespace gr::hamnet70::mesh
