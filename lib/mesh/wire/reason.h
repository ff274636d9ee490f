// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string_view>
#include <utility>

namespace gr::hamnet70::mesh {

/// Why a packet was not parsed, forwarded, delivered or sent. Each reason has a counter.
enum class Reason : uint8_t {
    // Parsing
    truncated,
    too_long,
    bad_version,
    reserved_bits,
    reserved_type,
    bad_option,
    repeated_option,
    ack_with_payload,
    // Forwarding, in the order of the steps
    duplicate,
    handled_locally,
    own_packet,
    addressed_to_this_node,
    unknown_critical_option,
    repeater_off,
    encrypted,
    no_operator_callsign,
    not_next_hop,
    region_mismatch,
    bridge_needs_region,
    no_flood_hops,
    rssi_too_low,
    snr_too_low,
    frame_limit,
    // Channel access
    queue_full,
    channel_busy,
    too_many_deferrals,
    cancelled_by_ack,
    unconfirmed,
    // Delivery
    other_destination,
    unknown_channel,
    unknown_source,
    bad_key,
    bad_mic,
    payload_type_not_allowed,
    forbidden_on_channel,
    replay,
    counter_out_of_window,
    // Sending
    message_too_long,
    outbox_full,
    no_frame_counter,
    unknown_station,
    ambiguous_station,
    no_reply,
    no_ack,
};

inline constexpr size_t reason_count = static_cast<size_t>(Reason::no_ack) + 1;

/// The enumerator's own spelling, which is also the name of its counter.
std::string_view name(Reason reason);

/// A value, or the reason why there is none.
template <typename T>
class Result
{
public:
    Result(T value) : d_value(std::move(value)) {}
    Result(Reason reason) : d_reason(reason) {}

    explicit operator bool() const { return !d_reason; }
    const T& operator*() const { return d_value; }
    T& operator*() { return d_value; }
    const T* operator->() const { return &d_value; }
    T* operator->() { return &d_value; }
    /// Empty if there is a value.
    std::optional<Reason> refusal() const { return d_reason; }

private:
    T d_value{};
    std::optional<Reason> d_reason;
};

} // namespace gr::hamnet70::mesh
