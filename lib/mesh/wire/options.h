// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "common/bytes.h"
#include "mesh/wire/reason.h"

#include <vector>

namespace gr::hamnet70::mesh {

/// The options that UMSH defines. Any other 16-bit number may arrive too.
enum class OptionNumber : uint16_t {
    trace_route = 2,
    source_route = 3,
    operator_callsign = 4,
    minimum_rssi = 5,
    route_retry = 6,
    station_callsign = 7,
    ack_mic = 8,
    minimum_snr = 9,
    trace_signal = 10,
    region_code = 11,
    /// Our own: random bytes that keep a beacon or an ack from being taken for an earlier one. By
    /// its number it is static and not critical, so any repeater hashes it and passes it on.
    nonce = 65000,
};

/// "trace_route" and so on, or "unknown".
std::string_view name(OptionNumber number);

inline constexpr uint8_t end_of_options = 0xFF;
inline constexpr size_t nonce_size = 4;

struct Option {
    OptionNumber number{};
    Bytes value;

    /// A node that does not know a critical option must drop the packet.
    bool is_critical() const { return (static_cast<unsigned>(number) & 1U) != 0; }
    /// Repeaters may change a dynamic option, so the MIC does not cover it.
    bool is_dynamic() const { return (static_cast<unsigned>(number) & 2U) != 0; }
    bool operator==(const Option&) const = default;
};

/// A list of options in the delta-length encoding of CoAP (RFC 7252, 3.1), ordered by number.
class Options
{
public:
    /// Reads up to the end of `input` or an end marker, and leaves `input` there.
    static Result<Options> parse(ByteView& input);
    /// Each list has exactly one encoding, so this gives back the bytes that parse() read.
    void append_to(Bytes& output) const;

    /// The value of the first option with this number, or null.
    const Bytes* find(OptionNumber number) const;
    Bytes* find(OptionNumber number);
    bool contains(OptionNumber number) const { return find(number) != nullptr; }

    /// Inserts an option behind any others of its number.
    void add(OptionNumber number, ByteView value = {});
    /// Replaces all options of this number.
    void set(OptionNumber number, ByteView value = {});
    void remove(OptionNumber number);

    /// Checks the defined packet options for their lengths and for forbidden repeats.
    std::optional<Reason> find_fault() const;
    bool has_unknown_critical() const;

    auto begin() const { return d_options.begin(); }
    auto end() const { return d_options.end(); }
    bool operator==(const Options&) const = default;

private:
    std::vector<Option> d_options;
};

} // namespace gr::hamnet70::mesh
