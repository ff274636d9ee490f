// SPDX-License-Identifier: GPL-3.0-or-later
#include "mesh/wire/options.h"

#include <algorithm>
#include <limits>

namespace gr::hamnet70::mesh {
namespace {

struct Definition {
    OptionNumber number;
    std::string_view name;
    size_t min_length;
    size_t max_length;
    size_t length_step;
    bool only_once;
};

constexpr size_t any_length = std::numeric_limits<size_t>::max();

constexpr auto definitions = std::to_array<Definition>({
    { OptionNumber::trace_route, "trace_route", 0, any_length, 2, true },
    { OptionNumber::source_route, "source_route", 0, any_length, 2, true },
    { OptionNumber::operator_callsign, "operator_callsign", 2, 8, 2, false },
    { OptionNumber::minimum_rssi, "minimum_rssi", 0, 1, 1, true },
    { OptionNumber::route_retry, "route_retry", 0, 0, 1, true },
    { OptionNumber::station_callsign, "station_callsign", 2, 8, 2, false },
    { OptionNumber::ack_mic, "ack_mic", 4, 4, 1, false },
    { OptionNumber::minimum_snr, "minimum_snr", 0, 1, 1, true },
    { OptionNumber::trace_signal, "trace_signal", 0, any_length, 2, false },
    { OptionNumber::region_code, "region_code", 2, 2, 1, false },
    { OptionNumber::nonce, "nonce", 0, any_length, 1, false },
});

const Definition* definition_of(OptionNumber number)
{
    const auto* found = std::ranges::find(definitions, number, &Definition::number);
    return found == definitions.end() ? nullptr : found;
}

// A delta or length above 12 continues in one or two more bytes.
constexpr unsigned one_byte_nibble = 13;
constexpr unsigned two_byte_nibble = 14;
constexpr size_t one_byte_offset = 13;
constexpr size_t two_byte_offset = 269;

Result<size_t> read_extended(unsigned nibble, ByteView& input)
{
    if (nibble < one_byte_nibble)
        return size_t{ nibble };
    if (nibble > two_byte_nibble)
        return Reason::bad_option;
    const size_t width = nibble == one_byte_nibble ? 1 : 2;
    if (input.size() < width)
        return Reason::truncated;
    const size_t value =
        (width == 1 ? one_byte_offset : two_byte_offset) + read_be(input.first(width));
    input = input.subspan(width);
    return value;
}

unsigned nibble_for(size_t value)
{
    if (value < one_byte_offset)
        return static_cast<unsigned>(value);
    return value < two_byte_offset ? one_byte_nibble : two_byte_nibble;
}

void append_extended(Bytes& output, size_t value)
{
    if (value >= two_byte_offset)
        append_be(output, value - two_byte_offset, 2);
    else if (value >= one_byte_offset)
        output.push_back(static_cast<uint8_t>(value - one_byte_offset));
}

} // namespace

std::string_view name(OptionNumber number)
{
    const Definition* definition = definition_of(number);
    return definition != nullptr ? definition->name : "unknown";
}

Result<Options> Options::parse(ByteView& input)
{
    Options options;
    size_t number = 0;
    while (!input.empty() && input[0] != end_of_options) {
        const unsigned nibbles = input[0];
        input = input.subspan(1);
        const auto delta = read_extended(nibbles >> 4U, input);
        if (const auto refusal = delta.refusal())
            return *refusal;
        const auto length = read_extended(nibbles & 0x0FU, input);
        if (const auto refusal = length.refusal())
            return *refusal;
        number += *delta;
        if (number > std::numeric_limits<uint16_t>::max())
            return Reason::bad_option;
        if (*length > input.size())
            return Reason::truncated;
        options.add(static_cast<OptionNumber>(number), input.first(*length));
        input = input.subspan(*length);
    }
    return options;
}

void Options::append_to(Bytes& output) const
{
    size_t previous = 0;
    for (const auto& [number, value] : d_options) {
        const size_t delta = static_cast<size_t>(number) - previous;
        output.push_back(static_cast<uint8_t>(nibble_for(delta) << 4U | nibble_for(value.size())));
        append_extended(output, delta);
        append_extended(output, value.size());
        append(output, value);
        previous += delta;
    }
}

const Bytes* Options::find(OptionNumber number) const
{
    const auto found = std::ranges::find(d_options, number, &Option::number);
    return found == d_options.end() ? nullptr : &found->value;
}

Bytes* Options::find(OptionNumber number)
{
    const auto found = std::ranges::find(d_options, number, &Option::number);
    return found == d_options.end() ? nullptr : &found->value;
}

void Options::add(OptionNumber number, ByteView value)
{
    d_options.insert(std::ranges::upper_bound(d_options, number, {}, &Option::number),
                     Option{ number, Bytes(value.begin(), value.end()) });
}

void Options::set(OptionNumber number, ByteView value)
{
    remove(number);
    add(number, value);
}

void Options::remove(OptionNumber number)
{
    std::erase_if(d_options, [&](const Option& option) { return option.number == number; });
}

std::optional<Reason> Options::find_fault() const
{
    const Option* previous = nullptr;
    for (const Option& option : d_options) {
        if (const Definition* definition = definition_of(option.number)) {
            const size_t length = option.value.size();
            if (length < definition->min_length || length > definition->max_length ||
                length % definition->length_step != 0)
                return Reason::bad_option;
            if (definition->only_once && previous != nullptr && previous->number == option.number)
                return Reason::repeated_option;
        }
        previous = &option;
    }
    return std::nullopt;
}

bool Options::has_unknown_critical() const
{
    return std::ranges::any_of(d_options, [](const Option& option) {
        return option.is_critical() && definition_of(option.number) == nullptr;
    });
}

} // namespace gr::hamnet70::mesh
