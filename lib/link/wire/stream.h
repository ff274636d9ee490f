// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "common/time.h"
#include "link/wire/frame.h"

#include <array>

// The frames of selective repeat. Packets travel in streams of bytes, each after its length.

namespace gr::hamnet70::link {

/// Each direction has two streams, so that voice never waits for a repeat of anything else.
enum class Lane : uint8_t { ordinary, voice };

template <typename Value>
struct PerLane {
    Value ordinary{};
    Value voice{};

    Value& operator[](Lane lane) { return lane == Lane::voice ? voice : ordinary; }
    const Value& operator[](Lane lane) const { return lane == Lane::voice ? voice : ordinary; }
    bool operator==(const PerLane&) const = default;
};

inline constexpr std::array lanes{ Lane::voice, Lane::ordinary };

inline constexpr uint32_t offset_modulus = 1 << 23;
/// A sender stays within this many bytes of the first one that the receiver lacks.
inline constexpr size_t stream_window_bytes = 512 << 10;

/// The place in a stream that has these low bits and lies nearest to a known one.
int64_t unwrap_offset(uint32_t offset, int64_t nearby);

/// A piece of a stream, in a Data frame of protocol 0xFB.
struct Chunk {
    Lane lane = Lane::ordinary;
    uint32_t offset = 0;
    size_t continued = 0; ///< so many of the first bytes belong to a packet that began earlier
    ByteView data;
};

inline constexpr size_t max_chunk_header_bytes = 6;

/// The frame's payload, with its protocol byte.
Bytes serialise(const Chunk& chunk);
/// The result points into the payload.
std::optional<Chunk> parse_chunk(ByteView payload);

/// What a receiver has of one stream.
struct Receipt {
    struct Run {
        uint32_t missing = 0; ///< bytes, and after them
        uint32_t present = 0;

        bool operator==(const Run&) const = default;
    };

    static constexpr size_t max_runs = 20;

    uint32_t complete_to = 0;
    std::vector<Run> runs;
    bool cut_short = false; ///< it has more, beyond the last run

    bool operator==(const Receipt&) const = default;
};

/// When a client answers in a round, where one burst serves several.
struct Slot {
    size_t delay_symbols = 0;  ///< by which it starts later than it would after a turn of its own
    size_t length_symbols = 0; ///< of its frames

    static constexpr size_t step_symbols = 16; ///< of both, on the air
    static constexpr size_t max_length_symbols = UINT8_MAX * step_symbols;

    bool operator==(const Slot&) const = default;
};

/// Ends each turn, in a Data frame of protocol 0xFC. All that changes from one turn to the next is
/// here, so that a chunk can be repeated byte for byte.
struct Over {
    static constexpr unsigned max_copies = 4;
    static constexpr unsigned max_unanswered = 15;

    uint8_t turn = 0;
    std::optional<uint8_t> echo;   ///< the last of the peer's turns that the sender heard
    unsigned unanswered = 0;       ///< the sender's turns before this one that had no echo
    unsigned copies = 1;           ///< of this Over in the burst
    unsigned copies_wanted = 1;    ///< of the peer's
    size_t symbols_to_follow = 0;  ///< in later copies; rounded up to 32 on the air
    bool ladder = false;           ///< the sender takes its MODCODs
    bool short_bursts = false;     ///< someone is using voice
    bool backlog = false;          ///< the sender wants another turn
    std::optional<double> esn0_db; ///< at which the sender hears the peer
    Duration deaf_time{};          ///< of the sender, after its burst
    PerLane<Receipt> receipts;
    /// Below full power: from a client, how it sends this turn; from a digipeater, its order.
    std::optional<uint8_t> backoff_db;
    bool compact_calls = false;  ///< the client takes up that offer
    bool slot_too_short = false; ///< for all of its call that waited
    std::optional<Slot> slot;
    Bytes chunk; ///< a chunk's payload, which so needs no frame of its own

    bool operator==(const Over&) const = default;
};

/// The frame's payload, with its protocol byte.
Bytes serialise(const Over& over);
std::optional<Over> parse_over(ByteView payload);
/// Nothing unless the frame holds one.
std::optional<Over> over_in(const Frame& frame);

/// Whether it is a Data frame that holds more than an Over.
bool carries_data(const Frame& frame);

/// Whether the frame is a chunk or an Over, sound or not.
bool is_stream_frame(const Frame& frame);

} // namespace gr::hamnet70::link
