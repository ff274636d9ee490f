// SPDX-License-Identifier: GPL-3.0-or-later
#include "mesh/wire/reason.h"

namespace gr::hamnet70::mesh {

std::string_view name(Reason reason)
{
    static constexpr auto names = std::to_array<std::string_view>({
        "truncated",
        "too_long",
        "bad_version",
        "reserved_bits",
        "reserved_type",
        "bad_option",
        "repeated_option",
        "ack_with_payload",
        "duplicate",
        "handled_locally",
        "own_packet",
        "addressed_to_this_node",
        "unknown_critical_option",
        "repeater_off",
        "encrypted",
        "no_operator_callsign",
        "not_next_hop",
        "region_mismatch",
        "bridge_needs_region",
        "no_flood_hops",
        "rssi_too_low",
        "snr_too_low",
        "frame_limit",
        "queue_full",
        "channel_busy",
        "too_many_deferrals",
        "cancelled_by_ack",
        "unconfirmed",
        "other_destination",
        "unknown_channel",
        "unknown_source",
        "bad_key",
        "bad_mic",
        "payload_type_not_allowed",
        "forbidden_on_channel",
        "replay",
        "counter_out_of_window",
        "message_too_long",
        "outbox_full",
        "no_frame_counter",
        "unknown_station",
        "ambiguous_station",
        "no_reply",
        "no_ack",
    });
    static_assert(names.size() == reason_count);
    return names.at(static_cast<size_t>(reason));
}

} // namespace gr::hamnet70::mesh
