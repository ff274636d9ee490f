// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/keys/sealer.h"

#include <algorithm>
#include <sodium.h>

namespace gr::hamnet70::link {
namespace {

/// `place` is a chunk's whole offset, or another frame's whole number. The addresses follow from
/// the key, and the TX request is set later.
Bytes seal_for(const Frame& frame, bool is_chunk, uint64_t place, const Key& key)
{
    Bytes input{ static_cast<uint8_t>(frame.type), frame.connection_id() };
    append_be(input, place, 8);
    append(input, frame.payload);
    std::array<uint8_t, crypto_generichash_BYTES_MIN> hash{};
    crypto_generichash(hash.data(), hash.size(), input.data(), input.size(), key.data(),
                       key.size());
    Bytes seal;
    append_be(seal, place, is_chunk ? 0 : seal_number_bytes);
    append(seal, ByteView(hash).first(tag_bytes));
    return seal;
}

std::optional<Chunk> chunk_in(const Frame& frame)
{
    return frame.type == FrameType::data ? parse_chunk(frame.payload) : std::nullopt;
}

bool has_seal(const Frame& frame, const Bytes& seal)
{
    return frame.seal.size() == seal.size() &&
           sodium_memcmp(frame.seal.data(), seal.data(), seal.size()) == 0;
}

} // namespace

void Sealer::seal(Frame& frame)
{
    if (const auto chunk = chunk_in(frame)) {
        int64_t& furthest = d_sending.furthest_offset[chunk->lane];
        const int64_t offset = unwrap_offset(chunk->offset, furthest);
        furthest = std::max(furthest, offset);
        frame.seal = seal_for(frame, true, static_cast<uint64_t>(offset), d_sending.key);
    } else {
        frame.seal = seal_for(frame, false, d_sending.next_number++, d_sending.key);
    }
}

bool Sealer::verify(const Frame& frame)
{
    if (const auto chunk = chunk_in(frame)) {
        int64_t& furthest = d_receiving.furthest_offset[chunk->lane];
        const int64_t offset = unwrap_offset(chunk->offset, furthest);
        if (!has_seal(frame, seal_for(frame, true, static_cast<uint64_t>(offset), d_receiving.key)))
            return false;
        furthest = std::max(furthest, offset);
        return true;
    }
    // The next number that has these low bytes. A replay is thus checked against the wrong one.
    uint64_t& next = d_receiving.next_number;
    const uint64_t number = next + static_cast<uint16_t>(ByteReader(frame.seal).u16() - next);
    if (!has_seal(frame, seal_for(frame, false, number, d_receiving.key)))
        return false;
    next = number + 1;
    return true;
}

} // namespace gr::hamnet70::link
